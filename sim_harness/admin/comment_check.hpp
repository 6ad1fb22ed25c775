#pragma once

#include "sim_harness/admin/checks.hpp"

namespace shunt::site {

/// Programs that will meet Shunt's note in a job's AdminComment.
void check_admin_comments(const LocalSlurm& slurm, Readiness& found);

}  // namespace shunt::site
