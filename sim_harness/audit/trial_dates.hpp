#pragma once

#include "sim_harness/audit/figures.hpp"

namespace shunt::audit {

/// For a trial whose dates are not known: the run of blocks in which the two modes differ, if the
/// blocks outside it plainly show no such difference. This looks at the waits, so it may size a
/// change that has been found in the whole design, but must never serve to find one.
std::optional<Design> narrowed_to_the_trial(Design design, std::span<const PeriodFigures> periods);

}  // namespace shunt::audit
