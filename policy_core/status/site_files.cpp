#include "policy_core/status/site_files.hpp"

#include <algorithm>
#include <boost/preprocessor/seq/for_each.hpp>
#include <boost/preprocessor/stringize.hpp>
#include <boost/preprocessor/variadic/to_seq.hpp>
#include <nlohmann/json.hpp>
#include <type_traits>

#include "policy_core/support/input_error.hpp"

namespace shunt {
namespace {

/// Calls `field` with the name and the member for everything that is stored of a record.
template <typename Record, typename Field>
void for_each_stored_field(Record& r, Field field) {
  using Plain = std::remove_const_t<Record>;
#define SHUNT_FIELD(_1, _2, name) field(BOOST_PP_STRINGIZE(name), r.name);
#define SHUNT_FIELDS(Type, ...)                                                  \
  if constexpr (std::is_same_v<Plain, Type>) {                                   \
    BOOST_PP_SEQ_FOR_EACH(SHUNT_FIELD, _, BOOST_PP_VARIADIC_TO_SEQ(__VA_ARGS__)) \
  }
  SHUNT_FIELDS(Gres, name, type, count)
  SHUNT_FIELDS(NodeHardware, sockets, threads_per_core, memory_mb, tmp_disk_mb, gres, features)
  SHUNT_FIELDS(NodeGroup, name, cpus, nodes, hardware, hosts, withheld_cpus, withheld_nodes,
               reserved_from, reserved_until)
  SHUNT_FIELDS(AccessList, allow, deny)
  SHUNT_FIELDS(PartitionLimits, min_nodes, max_nodes, max_cpus, max_cpus_per_node,
               max_memory_per_node_mb, max_memory_per_cpu_mb, default_memory_per_node_mb,
               default_memory_per_cpu_mb, default_memory_per_gpu_mb, default_cpus_per_gpu,
               exclusive)
  SHUNT_FIELDS(PartitionAccess, accounts, qos, groups, root_only, needs_reservation)
  SHUNT_FIELDS(PartitionRules, gpu, interactive, min_memory_mb, accounts, qos, users, groups,
               min_time, max_time, min_cpus, max_cpus, max_memory_mb, min_memory_per_cpu_mb,
               max_memory_per_cpu_mb, min_gpus, max_gpus, gpu_types, features)
  SHUNT_FIELDS(PartitionTerms, billing, jobs_per_cpu, preemptible, preempts, cloud, over_time,
               submit_slots, exclusive_user, exclusive_topology)
  SHUNT_FIELDS(PriorityWeights, fairshare, age, max_age, half_life, multifactor, site_factor_plugin,
               decides_preemption)
  SHUNT_FIELDS(Partition, name, speed, groups, up, max_time, default_time, is_default, limits,
               access, rules, overflow, qos, terms, allow, has_topology, has_unseen_nodes,
               stands_in_for, max_guest_time, overflow_only, opt_in)
  SHUNT_FIELDS(Cluster, groups, partitions, other_partitions, strict, priority,
               one_reservation_per_job)
  SHUNT_FIELDS(AccountingLimit, kind, resource, amount, used)
  SHUNT_FIELDS(BillingWeight, resource, weight)
  SHUNT_FIELDS(QosRecord, id, limits, overrides_partition, usage_factor, limit_factor, submit_room,
               max_submit_per_user, max_submit_per_account, submitted_by_user, submitted_by_account,
               used_by_user, used_by_account, limits_accrual, lifts_partition_limits, preempts,
               when_preempted)
  SHUNT_FIELDS(Association, id, account, partition, default_qos, qos_ids, limits, own_submit_room,
               shared_submit_room, submitted, limits_accrual)
  SHUNT_FIELDS(UserRecord, default_account, associations)
  SHUNT_FIELDS(Accounts, requires_association, enforces_qos, default_qos, qos, users, parents,
               access_covers_children, submitted, operators, priority_preempts)
  SHUNT_FIELDS(UnixGroup, id, members, newcomers)
  SHUNT_FIELDS(MagneticReservation, users, groups, accounts)
  SHUNT_FIELDS(OwnerRules, partition, bars_root, submit_hosts, qos, preempted_qos,
               magnetic_reservations)
  SHUNT_FIELDS(Directory, slurm_user, one_task_per_core, extra_constrains, owner_rules, groups,
               accounts, tests_preference, federated_as, update_clears_age, requeues_by_default)
#undef SHUNT_FIELDS
#undef SHUNT_FIELD
}

template <typename T>
concept StoredAsItself = std::is_scalar_v<T> || std::is_same_v<T, std::string>;
template <typename T>
concept StoredOrNull = requires(T value) {
  *value;
};
template <typename T>
concept StoredAsPairs = requires {
  typename T::mapped_type;
};
template <typename T>
concept StoredAsList = requires(T value) {
  value.emplace_back();
};

template <typename T>
nlohmann::json store(const T& value) {
  if constexpr (StoredAsItself<T>) {
    return value;
  } else if constexpr (std::is_same_v<T, Seconds>) {
    return value == kUnlimited ? nlohmann::json("unlimited") : nlohmann::json(value.count());
  } else if constexpr (StoredOrNull<T>) {
    return value ? store(*value) : nlohmann::json();
  } else if constexpr (StoredAsPairs<T>) {
    nlohmann::json pairs = nlohmann::json::array();
    for (const auto& [key, item] : value)
      pairs.push_back(nlohmann::json::array({key, store(item)}));
    return pairs;
  } else if constexpr (StoredAsList<T>) {
    nlohmann::json list = nlohmann::json::array();
    for (const auto& item : value) list.push_back(store(item));
    return list;
  } else {
    nlohmann::json record;
    for_each_stored_field(
        value, [&](const char* name, const auto& field) { record[name] = store(field); });
    return record;
  }
}

template <typename T>
void retrieve(const nlohmann::json& stored, T& value) {
  if constexpr (StoredAsItself<T>) {
    stored.get_to(value);
  } else if constexpr (std::is_same_v<T, Seconds>) {
    value = stored.is_string() ? kUnlimited : Seconds{stored.get<double>()};
  } else if constexpr (std::is_same_v<T, std::shared_ptr<const Accounts>>) {
    if (stored.is_null()) return;
    const auto accounts = std::make_shared<Accounts>();
    retrieve(stored, *accounts);
    value = accounts;
  } else if constexpr (StoredOrNull<T>) {
    if (!stored.is_null()) retrieve(stored, value.emplace());
  } else if constexpr (StoredAsPairs<T>) {
    for (const auto& pair : stored)
      retrieve(pair.at(1), value[pair.at(0).get<typename T::key_type>()]);
  } else if constexpr (StoredAsList<T>) {
    for (const auto& item : stored) retrieve(item, value.emplace_back());
  } else {
    for_each_stored_field(value,
                          [&](const char* name, auto& field) { retrieve(stored.at(name), field); });
  }
}

template <typename T>
std::string encode_site_file(const T& value) {
  nlohmann::json file = store(value);
  file["release"] = SHUNT_VERSION;
  return file.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
}

template <typename T>
T decode_site_file(std::string_view text, const std::string& file) {
  try {
    const auto stored = nlohmann::json::parse(text);
    if (stored.at("release") != SHUNT_VERSION) {
      throw InputError(file, 0, "another release of Shunt wrote it");
    }
    T value;
    retrieve(stored, value);
    return value;
  } catch (const nlohmann::json::exception&) {
    throw InputError(file, 0, "it is truncated or damaged");
  }
}

}  // namespace

std::string encode_cluster(const Cluster& cluster) { return encode_site_file(cluster); }
std::string encode_directory(const Directory& directory) { return encode_site_file(directory); }

Cluster decode_cluster(std::string_view text, const std::string& file) {
  auto cluster = decode_site_file<Cluster>(text, file);
  for (const auto* list : {&cluster.partitions, &cluster.other_partitions}) {
    for (const Partition& partition : *list) {
      const auto is_missing = [&](std::size_t group) { return group >= cluster.groups.size(); };
      if (std::ranges::any_of(partition.groups, is_missing)) {
        throw InputError(file, 0, "it names a node group that it lacks");
      }
    }
  }
  return cluster;
}

Directory decode_directory(std::string_view text, const std::string& file) {
  return decode_site_file<Directory>(text, file);
}

}  // namespace shunt
