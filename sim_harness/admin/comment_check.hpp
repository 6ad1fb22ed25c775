#pragma once

#include "sim_harness/admin/checks.hpp"

namespace shunt::site {

/// Warns of the site's scripts that use AdminComment, where Shunt writes its note.
void check_admin_comments(const LocalSlurm& slurm, Readiness& found);

}  // namespace shunt::site
