#include "sim_harness/admin/plugin_file.hpp"

#include <link.h>

#include <cstring>

#include "policy_core/status/slurm_version.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"

namespace shunt::site {
namespace {

constexpr std::size_t kLargestPluginBytes = 512U << 20U;

/// A shared object of this machine's word size and byte order. Every read is checked.
class SharedObject {
 public:
  explicit SharedObject(const std::string& path)
      : path_(path), bytes_(read_file(path, kLargestPluginBytes)) {
    if (!bytes_.starts_with(ELFMAG)) refuse();
    header_ = at<ElfW(Ehdr)>(0);
  }

  /// The initial value of an exported variable.
  std::uint32_t exported_number(std::string_view name) const {
    for (std::size_t index = 0; index < header_.e_shnum; ++index) {
      const ElfW(Shdr) table = section(index);
      if (table.sh_type != SHT_DYNSYM) continue;
      const std::uint64_t names = section(table.sh_link).sh_offset;
      for (std::uint64_t entry = 0; entry < table.sh_size; entry += sizeof(ElfW(Sym))) {
        const auto symbol = at<ElfW(Sym)>(table.sh_offset + entry);
        if (symbol.st_shndx == SHN_UNDEF || text_at(names + symbol.st_name) != name) continue;
        const ElfW(Shdr) home = section(symbol.st_shndx);
        return at<std::uint32_t>(home.sh_offset + (symbol.st_value - home.sh_addr));
      }
    }
    refuse();
  }

 private:
  [[noreturn]] void refuse() const {
    throw InputError(path_, 0, "not a Slurm plugin for this machine, or truncated");
  }

  template <typename Record>
  Record at(std::uint64_t offset) const {
    if (offset > bytes_.size() || bytes_.size() - offset < sizeof(Record)) refuse();
    Record record;
    std::memcpy(&record, bytes_.data() + offset, sizeof record);
    return record;
  }

  std::string_view text_at(std::uint64_t offset) const {
    if (offset > bytes_.size()) refuse();
    return bytes_.c_str() + offset;
  }

  ElfW(Shdr) section(std::size_t index) const {
    return at<ElfW(Shdr)>(header_.e_shoff + index * sizeof(ElfW(Shdr)));
  }

  std::string path_;
  std::string bytes_;
  ElfW(Ehdr) header_{};
};

}  // namespace

std::string plugin_slurm_version(const std::string& path) {
  return format_slurm_version(SharedObject(path).exported_number("plugin_version"));
}

}  // namespace shunt::site
