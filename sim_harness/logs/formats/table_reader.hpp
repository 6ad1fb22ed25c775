#pragma once

#include "sim_harness/logs/tables/table_layout.hpp"
#include "sim_harness/logs/trace_builder.hpp"

namespace shunt::sim {

/// Reads the rows that follow a table's header: sacct's text forms, CSV and TSV.
void read_table(LineReader& lines, TableLayout layout, const LayoutFinder& finder,
                TraceBuilder& builder);

}  // namespace shunt::sim
