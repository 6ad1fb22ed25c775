#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace shunt::site {

/// Key=Value pairs, by the key in lower case.
using SlurmValues = std::map<std::string, std::string, std::less<>>;

/// A NodeName, NodeSet, PartitionName or ReservationName entry, with what DEFAULT lines give it.
struct SlurmRecord {
  enum class Kind : std::uint8_t { nodes, node_set, partition, reservation };

  Kind kind = Kind::nodes;
  std::string name;
  SlurmValues values;
  std::string file;
  std::size_t line = 0;

  /// The value of the first of these keys that is set, or else empty.
  std::string_view text(std::initializer_list<std::string_view> keys) const;
  [[noreturn]] void fail(const std::string& cause) const;
};

/// The kind of record that a key, in lower case, begins at the start of a line.
std::optional<SlurmRecord::Kind> kind_begun_by(std::string_view key);

/// What slurm.conf and the output of `scontrol show` say, gathered from any number of texts.
class SlurmRecords {
 public:
  /// Gives the content of an included file, or throws InputError.
  using FileReader = std::function<std::string(const std::string& path)>;

  explicit SlurmRecords(FileReader read_file) : read_file_(std::move(read_file)) {}

  /// Reads a slurm.conf, the output of scontrol, or a topology.yaml. Includes and topology.yaml are
  /// also looked for beside a slurm.conf. Returns whether the text had a record or a setting.
  /// Throws InputError.
  bool read(std::string_view content, const std::string& file);
  /// Copies the topologies, which the output of scontrol lacks.
  void take_topologies_from(const SlurmRecords& other) { topologies_ = other.topologies_; }

  const std::vector<SlurmRecord>& records() const { return records_; }
  /// A cluster-wide setting, by its key in lower case; empty if it is not set.
  std::string_view setting(std::string_view key) const;
  /// The kind, such as tree, of the topology with this name, or of the default one for no name.
  std::string_view topology(std::string_view name) const;

 private:
  void read_topologies(std::string_view yaml, const std::string& file);
  void read_conf(std::string_view text, const std::string& file, std::size_t depth);
  void read_conf_line(std::string_view line, const std::string& file, std::size_t number);
  void include(std::string_view name, const std::string& file, std::size_t line, std::size_t depth);

  FileReader read_file_;
  std::vector<SlurmRecord> records_;
  SlurmValues settings_;
  std::map<SlurmRecord::Kind, SlurmValues> defaults_;
  SlurmValues topologies_;  ///< Their kinds by name. The default one is also under the empty name.
  std::size_t files_included_ = 0;
  std::size_t lines_used_ = 0;
};

}  // namespace shunt::site
