#pragma once

#include "sim_harness/audit/output.hpp"

// An audit's figures as cells, which the text and the page share.
namespace shunt::audit {

struct Table {
  std::string title;
  std::vector<std::vector<std::string>> rows;  ///< The first is the heading.
};

/// Long lists end after `most_rows`; the JSON has them whole.
std::vector<Table> tables_of(const AuditReport& report, std::size_t most_rows);

}  // namespace shunt::audit
