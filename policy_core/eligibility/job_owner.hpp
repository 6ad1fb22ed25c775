#pragma once

#include "policy_core/eligibility/directory.hpp"

namespace shunt {

/// Who submits a job, and from where.
struct Origin {
  std::uint32_t user = 0;
  std::uint32_t group = 0;
  std::string_view host;
  /// Jobs to find room for that the directory's tally has not counted.
  std::uint32_t untallied_jobs = 0;
  bool wants_licenses = false;
  std::string_view queued_in;  ///< The partitions that a waiting job lists, separated by commas.

  bool operator==(const Origin&) const = default;
};

/// One job's owner, looked up in a directory. All that it is given must outlive it.
class JobOwner : public Submitter {
 public:
  /// The account must be in lower case. It and the QOS are empty if the job states none.
  JobOwner(const Directory& directory, const Origin& origin, std::string_view account,
           std::string_view qos);

  bool privileged() const override;
  bool in_group(std::string_view group) const override;
  bool has_partition_associations() const override { return has_partition_associations_; }
  Standing standing_in(std::size_t position, std::string_view qos) const override;
  bool holds_qos(std::size_t position, std::string_view qos) const override;
  bool keeps_age() const override;
  bool is_same_owner(const Submitter& other) const override;
  const void* facts() const override { return &directory_; }

  /// The QOS that a job which names none gets in the partition; empty if that is not known.
  std::string_view default_qos_in(std::string_view partition) const;

 private:
  const Association* association_in(std::string_view partition) const;
  const QosRecord* find_qos(std::string_view name) const;
  bool is_drawn_by(const MagneticReservation& magnetic) const;
  void add_accounting(const OwnerRules& rules, Standing& standing) const;
  void add_qos_limits(const QosRecord& qos, std::size_t source, Standing& standing) const;
  bool has_submit_room(const OwnerRules& rules, const Association& association,
                       std::span<const QosRecord* const> qos) const;

  const Directory& directory_;
  Origin origin_;
  std::string_view account_;
  std::string_view qos_;
  std::span<const Association> associations_;
  std::span<const std::string> parent_accounts_;
  bool has_partition_associations_ = false;
};

}  // namespace shunt
