#include "sim_harness/traces/swf_reader.hpp"

#include <fmt/core.h>

#include <array>
#include <unordered_map>

#include "policy_core/support/text.hpp"

namespace shunt::sim {
namespace {

enum SwfField : std::size_t {
  kId = 0,
  kSubmit = 1,
  kWait = 2,
  kRun = 3,
  kAllocatedCpus = 4,
  kRequestedCpus = 7,
  kLimit = 8,
  kUser = 11,
  kFieldsRead = 12,
};

bool is_blank(char letter) { return static_cast<unsigned char>(letter) <= ' '; }

class SwfReader {
 public:
  SwfReader(LineReader& lines, Trace& trace) : lines_(lines), trace_(trace) {}

  void read() {
    while (const auto line = lines_.next()) {
      const std::size_t count = split_fields(*line);
      if (count == 0) continue;
      if (fields_[0].starts_with(';')) continue;
      if (count < kFieldsRead) lines_.fail(fmt::format("expected 18 fields, found {}", count));
      read_job();
    }
  }

 private:
  std::size_t split_fields(std::string_view line) {
    const char* at = line.data();
    const char* const end = at + line.size();
    for (std::size_t count = 0; count < kFieldsRead; ++count) {
      while (at != end && is_blank(*at)) ++at;
      if (at == end) return count;
      const char* first = at;
      while (at != end && !is_blank(*at)) ++at;
      fields_[count] = {first, at};
    }
    return kFieldsRead;
  }

  double number(SwfField field) const {
    const auto value = parse_number(fields_[field]);
    if (!value) {
      lines_.fail(
          fmt::format("field {} is not a number: {}", field + 1, in_quotes(fields_[field])));
    }
    return *value;
  }

  void read_job() {
    ++trace_.rows_read;
    const double requested = number(kRequestedCpus);
    const double cpus = requested > 0 ? requested : number(kAllocatedCpus);
    const double run = number(kRun);
    const auto where = [&] { return lines_.where(); };
    if (run <= 0) return trace_.skip("no_run_time", where);
    if (cpus < 1) return trace_.skip("no_cpus", where);
    const auto [user, is_new] =
        users_.try_emplace(std::string(fields_[kUser]), trace_.users.size());
    if (is_new) trace_.users.push_back(user->first);
    trace_.jobs.push_back({number(kSubmit), run, std::max(0.0, number(kLimit)),
                           static_cast<std::int64_t>(number(kId)),
                           static_cast<float>(number(kWait)), static_cast<std::uint32_t>(cpus),
                           user->second});
  }

  LineReader& lines_;
  Trace& trace_;
  std::array<std::string_view, kFieldsRead> fields_;
  std::unordered_map<std::string, std::uint32_t> users_;
};

}  // namespace

void read_swf(LineReader& lines, Trace& trace) { SwfReader(lines, trace).read(); }

}  // namespace shunt::sim
