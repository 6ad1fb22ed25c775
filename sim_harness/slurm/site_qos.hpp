#pragma once

#include "sim_harness/slurm/site.hpp"

namespace shunt::site {

/// Fills in Site::qos, Site::accrue_limit and the partitions' submit slots. Throws InputError.
void add_qos(const Accounting& accounting, std::string_view cluster, Site& site);

}  // namespace shunt::site
