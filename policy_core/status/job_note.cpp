#include "policy_core/status/job_note.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <tuple>

#include "policy_core/support/duration.hpp"

namespace shunt {
namespace {

constexpr std::string_view kRoutedMark = "shunt: ";
constexpr std::string_view kShadowMark = "shunt (shadow): ";
constexpr std::string_view kBeforePolicy = " by ";
constexpr std::string_view kBeforeReason = " (";
constexpr std::string_view kBeforeSize = "; size ";
constexpr std::string_view kNoLimit = "; no limit";
constexpr std::string_view kBeforeGiven = ", given ";
constexpr std::string_view kBeforeAsked = "; limit ";
constexpr std::string_view kBeforeStretched = " stretched to ";
constexpr std::string_view kLeftAlone = "left alone (";
constexpr std::string_view kBeforeHome = "; home ";
constexpr std::string_view kBeforeNamed = "; named ";
constexpr std::string_view kBeforeLeast = "; time-min ";
constexpr std::string_view kBeforeQos = "; qos ";
constexpr std::string_view kBeforeNudge = "; nudge ";
constexpr std::string_view kBeforeMoves = "; moves ";
constexpr std::string_view kBeforeNodes = "; nodes ";
constexpr std::string_view kExclusive = "; exclusive";
constexpr std::string_view kBeforeShape = "; shape ";
constexpr std::string_view kBeforeGpuType = "; gpu ";
constexpr std::string_view kBeforeAvoided = "; avoids ";
constexpr std::string_view kPaused = "; paused";
constexpr std::string_view kBeganInShadow = "; submitted in shadow";
constexpr std::string_view kCameWithHomeQos = "; submitted with its home's qos";
constexpr std::string_view kBeforeWas = "; was in ";
constexpr std::string_view kBeforeWasAsked = "; was limit ";
constexpr std::string_view kBeforeWasLeast = "; was time-min ";
constexpr std::string_view kBeforeWasQos = "; was qos ";
constexpr std::size_t kUsualNoteBytes = 160;

/// Reads text from left to right. After one mismatch, it has failed for good.
class NoteCursor {
 public:
  explicit NoteCursor(std::string_view text) : rest_(text) {}

  bool skip(std::string_view expected) {
    if (!rest_.starts_with(expected)) return false;
    rest_.remove_prefix(expected.size());
    return true;
  }
  void expect(std::string_view expected) { failed_ |= !skip(expected); }
  std::string_view take(std::size_t length) {
    failed_ |= length == std::string_view::npos;
    const std::string_view taken = rest_.substr(0, length);
    rest_.remove_prefix(taken.size());
    return taken;
  }
  std::string_view word_before(std::string_view end) {
    const std::string_view word = take(rest_.find(' '));
    expect(end);
    return word;
  }
  std::string_view field() { return take(rest_.find_first_of(";)")); }
  template <typename Number>
  Number number() {
    Number value = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    failed_ |= error != std::errc{};
    rest_.remove_prefix(static_cast<std::size_t>(end - rest_.data()));
    return value;
  }
  std::uint32_t minutes() {
    const auto value = number<std::uint32_t>();
    expect("m");
    return value;
  }
  std::string_view rest() const { return rest_; }
  bool failed() const { return failed_; }

 private:
  std::string_view rest_;
  bool failed_ = false;
};

struct LocatedNote {
  JobNote note;
  std::string_view before;
  std::string_view after;
};

/// False if the next field is not one of these.
bool read_earlier_grant(NoteCursor& cursor, EarlierGrant& was) {
  const auto read_pair = [&](std::uint32_t& asked, std::uint32_t& given) {
    asked = cursor.minutes();
    cursor.expect(kBeforeStretched);
    given = cursor.minutes();
  };
  if (cursor.skip(kBeforeWasAsked)) {
    read_pair(was.asked_minutes, was.given_minutes);
  } else if (cursor.skip(kBeforeWasLeast)) {
    read_pair(was.least_minutes, was.given_least_minutes);
  } else if (cursor.skip(kBeforeWasQos)) {
    was.qos = cursor.field();
  } else {
    return false;
  }
  return true;
}

/// False at the end of the fields.
bool read_field(NoteCursor& cursor, JobNote& note) {
  if (cursor.skip(kNoLimit)) {
    note.has_limit = false;
    if (cursor.skip(kBeforeGiven)) note.given_minutes = cursor.minutes();
  } else if (cursor.skip(kBeforeAsked)) {
    note.asked_minutes = cursor.minutes();
    cursor.expect(kBeforeStretched);
    note.given_minutes = cursor.minutes();
  } else if (cursor.skip(kBeforeHome)) {
    note.home = cursor.field();
  } else if (cursor.skip(kBeforeNamed)) {
    note.home = cursor.field();
    note.named = true;
  } else if (cursor.skip(kBeforeLeast)) {
    note.least_minutes = cursor.minutes();
    if (cursor.skip(kBeforeStretched)) note.given_least_minutes = cursor.minutes();
  } else if (cursor.skip(kBeforeNodes)) {
    note.max_nodes = note.min_nodes = cursor.number<std::uint32_t>();
    if (cursor.skip("-")) note.max_nodes = cursor.number<std::uint32_t>();
  } else if (cursor.skip(kExclusive)) {
    note.exclusive = true;
  } else if (cursor.skip(kBeforeShape)) {
    JobShape& shape = note.shape.emplace();
    for (std::uint32_t* count : {&shape.cpus, &shape.cpus_per_task, &shape.cpus_per_node}) {
      *count = cursor.number<std::uint32_t>();
      cursor.expect("/");
    }
    shape.memory_per_cpu_mb = cursor.number<std::uint64_t>();
  } else if (cursor.skip(kBeforeQos)) {
    note.qos = cursor.field();
  } else if (cursor.skip(kBeforeNudge)) {
    note.nudge = cursor.number<std::int32_t>();
  } else if (cursor.skip(kBeforeMoves)) {
    note.moves = cursor.number<std::uint32_t>();
  } else if (cursor.skip(kBeforeGpuType)) {
    note.gpu_type = cursor.field();
  } else if (cursor.skip(kBeforeAvoided)) {
    note.avoided = cursor.field();
  } else if (cursor.skip(kPaused)) {
    note.paused = true;
  } else if (cursor.skip(kBeganInShadow)) {
    note.began_in_shadow = true;
  } else if (cursor.skip(kCameWithHomeQos)) {
    note.came_with_home_qos = true;
  } else if (cursor.skip(kBeforeWas)) {
    EarlierGrant& was = note.was.emplace(EarlierGrant{cursor.field()});
    while (read_earlier_grant(cursor, was)) continue;
  } else if (cursor.skip("; ")) {
    cursor.field();
  } else {
    return false;
  }
  return !cursor.failed();
}

std::optional<LocatedNote> locate_note(std::string_view comment) {
  const std::size_t routed = comment.rfind(kRoutedMark);
  const std::size_t start = routed != std::string_view::npos ? routed : comment.rfind(kShadowMark);
  if (start == std::string_view::npos) return std::nullopt;
  NoteCursor cursor(comment.substr(start));
  JobNote note{.shadow = cursor.skip(kShadowMark)};
  cursor.skip(kRoutedMark);
  if (!cursor.skip(kLeftAlone)) {
    note.partitions = cursor.word_before(kBeforePolicy);
    note.policy = cursor.word_before(kBeforeReason);
  }
  note.reason = cursor.take(cursor.rest().find(kBeforeSize));
  cursor.expect(kBeforeSize);
  note.size = parse_duration(cursor.field()).value_or(Seconds{0});
  while (read_field(cursor, note)) continue;
  cursor.expect(")");
  if (cursor.failed()) return std::nullopt;
  return LocatedNote{note, comment.substr(0, start), cursor.rest()};
}

void append_minutes(std::string& text, std::string_view label, std::uint32_t minutes) {
  text.append(label).append(std::to_string(minutes)).push_back('m');
}

void append_request(std::string& text, const JobNote& note) {
  if (note.min_nodes > 0) {
    text.append(kBeforeNodes).append(std::to_string(note.min_nodes));
    if (note.max_nodes != note.min_nodes) text.append("-").append(std::to_string(note.max_nodes));
  }
  if (note.exclusive) text += kExclusive;
  if (!note.gpu_type.empty()) text.append(kBeforeGpuType).append(note.gpu_type);
  if (const auto& shape = note.shape) {
    text += kBeforeShape;
    for (const std::uint32_t count : {shape->cpus, shape->cpus_per_task, shape->cpus_per_node}) {
      text.append(std::to_string(count)).push_back('/');
    }
    text += std::to_string(shape->memory_per_cpu_mb);
  }
}

void append_history(std::string& text, const JobNote& note) {
  if (!note.avoided.empty()) text.append(kBeforeAvoided).append(note.avoided);
  if (note.paused) text += kPaused;
  if (note.began_in_shadow) text += kBeganInShadow;
  if (note.came_with_home_qos) text += kCameWithHomeQos;
  if (!note.was) return;
  const EarlierGrant& was = *note.was;
  text.append(kBeforeWas).append(was.partitions);
  for (const auto& [label, asked, given] :
       {std::tuple(kBeforeWasAsked, was.asked_minutes, was.given_minutes),
        std::tuple(kBeforeWasLeast, was.least_minutes, was.given_least_minutes)}) {
    if (given == 0) continue;
    append_minutes(text, label, asked);
    append_minutes(text, kBeforeStretched, given);
  }
  if (!was.qos.empty()) text.append(kBeforeWasQos).append(was.qos);
}

void append_limits(std::string& text, const JobNote& note) {
  if (note.least_minutes > 0) {
    append_minutes(text, kBeforeLeast, note.least_minutes);
    if (note.given_least_minutes > 0) {
      append_minutes(text, kBeforeStretched, note.given_least_minutes);
    }
  }
  if (!note.has_limit) {
    text += kNoLimit;
    if (note.given_minutes) append_minutes(text, kBeforeGiven, *note.given_minutes);
  } else if (note.given_minutes) {
    append_minutes(text, kBeforeAsked, note.asked_minutes);
    append_minutes(text, kBeforeStretched, *note.given_minutes);
  }
}

}  // namespace

std::string with_note(std::string_view comment, const JobNote& note) {
  const auto earlier = locate_note(comment);
  std::string text;
  text.reserve(comment.size() + kUsualNoteBytes);
  text += earlier ? earlier->before : comment;
  if (!earlier && !comment.empty()) text += "; ";
  text += note.shadow ? kShadowMark : kRoutedMark;
  if (note.partitions.empty()) {
    text += kLeftAlone;
  } else {
    text.append(note.partitions).append(kBeforePolicy).append(note.policy).append(kBeforeReason);
  }
  text.append(note.reason).append(kBeforeSize).append(format_rough_duration(note.size));
  if (!note.home.empty()) text.append(note.named ? kBeforeNamed : kBeforeHome).append(note.home);
  append_request(text, note);
  if (!note.qos.empty()) text.append(kBeforeQos).append(note.qos);
  if (note.nudge != 0) text.append(kBeforeNudge).append(std::to_string(note.nudge));
  if (note.moves > 0) text.append(kBeforeMoves).append(std::to_string(note.moves));
  append_history(text, note);
  append_limits(text, note);
  text += ')';
  if (earlier) text += earlier->after;
  return text;
}

std::optional<JobNote> find_note(std::string_view comment) {
  const auto located = locate_note(comment);
  return located ? std::optional(located->note) : std::nullopt;
}

JobNote with_times_in_force(JobNote note, std::optional<Seconds> limit,
                            std::uint32_t least_minutes) {
  const std::uint32_t minutes = limit ? whole_minutes(*limit) : 0;
  if (note.shadow) {
    note.given_minutes.reset();
    note.least_minutes = 0;
    return note;
  }
  // The first release recorded no home, and stretched --time-min without a word.
  if (note.home.empty() && note.has_limit && note.least_minutes == 0 && note.given_minutes > 0U &&
      least_minutes > 0) {
    note.given_least_minutes = least_minutes;
    note.least_minutes = whole_minutes(Seconds{std::chrono::minutes{least_minutes}} *
                                       note.asked_minutes / note.given_minutes.value_or(1));
  }
  if (note.was && note.was->given_minutes == minutes && minutes != 0 &&
      note.given_minutes != minutes) {
    note.asked_minutes = note.was->asked_minutes;
    note.given_minutes = minutes;
  }
  if (note.was && note.was->given_least_minutes == least_minutes &&
      note.given_least_minutes != least_minutes) {
    note.least_minutes = note.was->least_minutes;
    note.given_least_minutes = least_minutes;
  }
  // A time other than the one that Shunt set is somebody's later wish.
  if (note.given_minutes && note.given_minutes != minutes) {
    note.has_limit = true;
    note.given_minutes.reset();
  }
  if (note.given_least_minutes != least_minutes || note.least_minutes == least_minutes)
    note.least_minutes = 0;
  if (note.least_minutes == 0) note.given_least_minutes = 0;
  return note;
}

std::optional<Seconds> asked_limit(const JobNote& note, std::optional<Seconds> current) {
  const JobNote in_force = with_times_in_force(note, current, 0);
  if (!in_force.has_limit) return std::nullopt;
  return in_force.given_minutes ? std::chrono::minutes{in_force.asked_minutes} : current;
}

std::uint32_t asked_least_minutes(const JobNote& note, std::uint32_t current) {
  const std::uint32_t asked = with_times_in_force(note, std::nullopt, current).least_minutes;
  return asked > 0 ? asked : current;
}

std::uint32_t whole_minutes(Seconds limit) {
  if (limit == kUnlimited) return kInfiniteMinutes;
  // Dividing by a speed such as 0.7 can land a hair above a whole minute.
  constexpr double kRoundingSlack = 1e-6;
  constexpr double kMostMinutes = 0xfffffff0;
  return static_cast<std::uint32_t>(
      std::clamp(std::ceil(limit / std::chrono::minutes{1} - kRoundingSlack), 1.0, kMostMinutes));
}

std::string partition_names(const Cluster& cluster, const PartitionList& list, bool with_default) {
  std::string names;
  for (const PartitionIndex p : list) {
    if (!names.empty()) names += ',';
    names += cluster.partitions[p].name;
  }
  if (const Partition* home = with_default ? default_partition(cluster) : nullptr) {
    names.append(names.empty() ? "" : ",").append(home->name);
  }
  return names;
}

const Partition* default_partition(const Cluster& cluster) {
  for (const auto* list : {&cluster.partitions, &cluster.other_partitions}) {
    const auto found = std::ranges::find_if(*list, &Partition::is_default);
    if (found != list->end()) return &*found;
  }
  return nullptr;
}

}  // namespace shunt
