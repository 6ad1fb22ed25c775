#pragma once

#include <cstdint>
#include <string>

namespace shunt {

/// Slurm's packed version number as it prints it, such as 22.05.8.
inline std::string format_slurm_version(std::uint32_t number) {
  const std::uint32_t month = (number >> 8U) & 0xffU;
  return std::to_string((number >> 16U) & 0xffU) + (month < 10 ? ".0" : ".") +
         std::to_string(month) + "." + std::to_string(number & 0xffU);
}

}  // namespace shunt
