#pragma once

#include "sim_harness/slurm/site.hpp"

namespace shunt::site {

/// A QOS with Flags=Relative gives its limits on resources as percentages: of the partition whose
/// QOS it is, or else of the cluster. Rewrites them as amounts. Throws InputError.
void make_limits_absolute(const Site& site, Accounting& accounting);

}  // namespace shunt::site
