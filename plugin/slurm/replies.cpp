#include "plugin/slurm/replies.hpp"

#include <span>

#include "plugin/translation/slurm_string.hpp"

namespace shunt::plugin {
namespace {

// A cleared field is null, so it does no harm where Slurm frees it too. These are templates because
// not every release has every field.

template <typename Job>
void clear_forgotten_job_fields(Job& job) {
  for (char** field : {&job.admin_comment, &job.cluster_features, &job.cronspec, &job.prefer,
                       &job.system_comment}) {
    clear_field(*field);
  }
  if constexpr (requires { job.resv_ports; }) clear_field(job.resv_ports);
  if constexpr (requires { job.licenses_allocated; }) clear_field(job.licenses_allocated);
}

template <typename Node>
void clear_forgotten_node_fields(Node& node) {
  for (char** field : {&node.bcast_address, &node.comment, &node.extra}) clear_field(*field);
  if constexpr (requires { node.instance_type; }) clear_field(node.instance_type);
  if constexpr (requires { node.gpu_spec; }) clear_field(node.gpu_spec);
  if constexpr (requires { node.parameters; }) clear_field(node.parameters);
}

template <typename Reservation>
void clear_forgotten_reservation_fields(Reservation& reservation) {
  clear_field(reservation.groups);
  if constexpr (requires { reservation.comment; }) clear_field(reservation.comment);
}

}  // namespace

void free_jobs(job_info_msg_t* reply) {
  for (auto& job : std::span(reply->job_array, reply->record_count))
    clear_forgotten_job_fields(job);
  slurm_free_job_info_msg(reply);
}

void free_nodes(node_info_msg_t* reply) {
  for (auto& node : std::span(reply->node_array, reply->record_count)) {
    clear_forgotten_node_fields(node);
  }
  slurm_free_node_info_msg(reply);
}

void free_partitions(partition_info_msg_t* reply) {
  for (auto& partition : std::span(reply->partition_array, reply->record_count)) {
    clear_field(partition.nodesets);
  }
  slurm_free_partition_info_msg(reply);
}

void free_reservations(reserve_info_msg_t* reply) {
  for (auto& reservation : std::span(reply->reservation_array, reply->record_count)) {
    clear_forgotten_reservation_fields(reservation);
  }
  slurm_free_reservation_info_msg(reply);
}

}  // namespace shunt::plugin
