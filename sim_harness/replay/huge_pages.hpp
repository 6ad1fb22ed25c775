#pragma once

namespace shunt::sim {

/// Asks that the process's next few megabytes come in huge pages. Taking them 4 KiB at a time is
/// a good part of a small replay's cost. Does nothing where the system does not offer them.
void prefer_huge_pages();

}  // namespace shunt::sim
