#pragma once

#include "sim_harness/display/html.hpp"
#include "sim_harness/replay/report/study.hpp"

namespace shunt::report {

using charts::with_commas;

/// One self-contained HTML page, for a reader who knows neither Shunt nor queueing theory.
std::string render_report(const ReportInput& input);

// Its sections, as HTML.
std::string verdict_section(const Study& study);
std::string policies_section(const Study& study);
std::string gpus_section(const Study& study);
std::string lost_work_section(const Study& study);
std::string job_classes_section(const Study& study);
std::string largest_jobs_section(const Study& study);
std::string waits_section(const Study& study);
std::string sizes_section(const Study& study);
std::string users_section(const Study& study);

}  // namespace shunt::report
