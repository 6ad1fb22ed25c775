#pragma once

#include <slurm/slurm.h>

namespace shunt::plugin {

// Some releases unpack strings that their own functions never free. A command does not mind, but
// inside slurmctld each poll would leak them. These free a reply whole, in every release.
void free_jobs(job_info_msg_t* reply);
void free_nodes(node_info_msg_t* reply);
void free_partitions(partition_info_msg_t* reply);
void free_reservations(reserve_info_msg_t* reply);

}  // namespace shunt::plugin
