#include "policy_core/learning/saved_state.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

using nlohmann::json;

constexpr std::uint64_t kStateVersion = 1;
constexpr int kDeepestState = 8;
/// Far above any real sum, and low enough that products of saved values stay finite.
constexpr double kLargestAmount = 1e60;
/// Its square must pass as a variance at the next load.
constexpr double kLargestMean = 1e24;
constexpr double kMostJobsInGroup = 1e6;

[[noreturn]] void refuse_state(std::string_view cause) {
  throw InputError("", 0, fmt::format("learned state: {}", cause));
}

double amount(const json& value, double lowest = 0, double highest = kLargestAmount) {
  const auto number = value.get<double>();
  if (!(number >= lowest && number <= highest)) refuse_state("a value is out of range");
  return number;
}

Seconds instant(const json& value) { return Seconds{amount(value, -kLargestAmount)}; }

std::uint64_t whole(const json& value) {
  if (!value.is_number_unsigned()) refuse_state("expected a whole number");
  return value.get<std::uint64_t>();
}

const json::array_t& rows(const json& document, const char* key) {
  return document.at(key).get_ref<const json::array_t&>();
}

json encode_moments(const Moments::Summary& moments) {
  return {moments.weight, moments.mean, moments.variance};
}

Moments::Summary decode_moments(const json& row) {
  return {amount(row.at(0)), amount(row.at(1), -kLargestMean, kLargestMean), amount(row.at(2))};
}

Learner::State decode_learned(const json& part) {
  const json& arrivals = part.at("arrivals");
  Learner::State learned{whole(part.at("submitted")),
                         whole(part.at("finished")),
                         instant(part.at("origin")),
                         {amount(arrivals.at(0)), instant(arrivals.at(1)), instant(arrivals.at(2))},
                         decode_moments(part.at("limits")),
                         decode_moments(part.at("runs"))};
  for (const json& row : rows(part, "bins")) {
    const double smallest = amount(row.at(0));
    learned.bins.push_back({smallest, amount(row.at(1), smallest), amount(row.at(2)),
                            amount(row.at(3)), amount(row.at(4)), amount(row.at(5)),
                            amount(row.at(6))});
  }
  if (part.contains("responses")) {
    if (rows(part, "responses").size() > kMaxPartitions) refuse_state("too many partitions");
    for (const json& row : rows(part, "responses")) {
      learned.responses.push_back({amount(row.at(0)), amount(row.at(1))});
    }
  }
  return learned;
}

std::vector<Cutoff> decode_cutoffs(const json& part) {
  std::vector<Cutoff> cutoffs;
  for (const json& row : rows(part, "cutoffs")) {
    Cutoff& cutoff = cutoffs.emplace_back(Cutoff{Seconds{amount(row.at(0))}});
    if (row.size() == 1) continue;
    cutoff.band_low = Seconds{amount(row.at(1))};
    cutoff.band_high = Seconds{amount(row.at(2))};
    cutoff.share_below = amount(row.at(3), 0, 1);
  }
  return cutoffs;
}

SavedState decode_document(const json& document) {
  if (const std::uint64_t version = whole(document.at("version")); version != kStateVersion) {
    refuse_state(
        fmt::format("version {} is unknown; this release reads {}", version, kStateVersion));
  }
  SavedState state{.size_measure = document.at("size").get<std::string>(),
                   .learned = {decode_learned(document)},
                   .policy = document.at("policy").get<std::string>(),
                   .partitions = document.at("partitions").get<std::vector<std::string>>(),
                   .cutoffs = {decode_cutoffs(document)}};
  if (const auto part = document.find("gpu_jobs"); part != document.end()) {
    state.learned.for_gpus = decode_learned(*part);
    state.cutoffs.for_gpus = decode_cutoffs(*part);
  }
  for (const json& row : rows(document, "history")) {
    state.history.push_back({whole(row.at(0)),
                             static_cast<float>(amount(row.at(1), 0, kMostJobsInGroup)),
                             static_cast<float>(amount(row.at(2), 1, kMostJobsInGroup))});
  }
  return state;
}

json encode_part(const Learner::State& learned, const std::vector<Cutoff>& planned) {
  json bins = json::array();
  for (const SizeHistogram::Bin& bin : learned.bins) {
    bins.push_back({bin.smallest, bin.largest, bin.jobs, bin.cpus, bin.expected,
                    bin.finished_expected, bin.finished_used});
  }
  json responses = json::array();
  for (const Responses& sums : learned.responses) {
    responses.push_back(json::array({sums.jobs, sums.seconds}));
  }
  json cutoffs = json::array();
  for (const Cutoff& cutoff : planned) {
    json row = json::array({std::min(cutoff.size.count(), kLargestAmount)});
    if (cutoff.band_high != kUnlimited) {
      row.insert(row.end(),
                 {cutoff.band_low.count(), cutoff.band_high.count(), cutoff.share_below});
    }
    cutoffs.push_back(std::move(row));
  }
  return {{"submitted", learned.submitted},
          {"finished", learned.finished},
          {"origin", learned.origin.count()},
          {"arrivals",
           {learned.arrivals.jobs, learned.arrivals.first.count(), learned.arrivals.last.count()}},
          {"limits", encode_moments(learned.limits)},
          {"runs", encode_moments(learned.runs)},
          {"bins", std::move(bins)},
          {"responses", std::move(responses)},
          {"cutoffs", std::move(cutoffs)}};
}

}  // namespace

std::string encode_state(const SavedState& state) {
  json history = json::array();
  for (const UsageHistory::Entry& entry : state.history) {
    history.push_back({entry.key, entry.usage, entry.jobs});
  }
  json document = encode_part(state.learned.for_cpus, state.cutoffs.for_cpus);
  document["version"] = kStateVersion;
  document["size"] = state.size_measure;
  document["history"] = std::move(history);
  document["policy"] = state.policy;
  document["partitions"] = state.partitions;
  if (state.learned.for_gpus.submitted > 0) {
    document["gpu_jobs"] = encode_part(state.learned.for_gpus, state.cutoffs.for_gpus);
  }
  return document.dump(-1, ' ', false, json::error_handler_t::replace);
}

SavedState decode_state(std::string_view text) {
  try {
    return decode_document(json::parse(text, [](int depth, json::parse_event_t, json&) {
      if (depth > kDeepestState) refuse_state("nested too deeply");
      return true;
    }));
  } catch (const json::exception& error) {
    refuse_state(printable(std::string_view(error.what()).substr(0, 200)));
  }
}

}  // namespace shunt
