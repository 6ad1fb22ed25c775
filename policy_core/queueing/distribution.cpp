#include "policy_core/queueing/distribution.hpp"

#include <cmath>
#include <vector>

#include "policy_core/queueing/job_class.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

double mean_of_kind(const Constant& sizes) { return sizes.value; }
double mean_of_kind(const Exponential& sizes) { return sizes.mean; }
double mean_of_kind(const Hyperexponential& sizes) { return sizes.mean; }
double mean_of_kind(const BoundedPareto& sizes) { return moment(sizes, 1); }

double sample_kind(const Constant& sizes, Random& /*random*/) { return sizes.value; }
double sample_kind(const Exponential& sizes, Random& random) {
  return -sizes.mean * std::log1p(-random.uniform());
}
double sample_kind(const Hyperexponential& sizes, Random& random) {
  const double first = sizes.first_probability();
  const double branch = random.uniform() < first ? first : 1 - first;
  return sample_kind(Exponential{sizes.mean / (2 * branch)}, random);
}
double sample_kind(const BoundedPareto& sizes, Random& random) {
  const double mass = 1 - std::pow(sizes.smallest / sizes.largest, sizes.alpha);
  return sizes.smallest * std::pow(1 - random.uniform() * mass, -1 / sizes.alpha);
}

}  // namespace

double Hyperexponential::first_probability() const {
  const double squared = variation * variation;
  return (1 + std::sqrt((squared - 1) / (squared + 1))) / 2;
}

std::optional<Distribution> parse_distribution(std::string_view text) {
  const std::size_t colon = text.find(':');
  if (colon == std::string_view::npos) return std::nullopt;
  std::vector<double> values;
  for (const std::string_view piece : split(text.substr(colon + 1), ',')) {
    const auto value = parse_number(trim(piece));
    if (!value || *value <= 0) return std::nullopt;
    values.push_back(*value);
  }
  const std::string_view kind = text.substr(0, colon);
  if (kind == "const" && values.size() == 1) return Constant{values[0]};
  if (kind == "exp" && values.size() == 1) return Exponential{values[0]};
  if (kind == "h2" && values.size() == 2 && values[1] >= 1) {
    return Hyperexponential{values[0], values[1]};
  }
  if (kind == "bpareto" && values.size() == 3 && values[0] < values[1]) {
    return BoundedPareto{values[0], values[1], values[2]};
  }
  return std::nullopt;
}

double mean_of(const Distribution& distribution) {
  return std::visit([](const auto& kind) { return mean_of_kind(kind); }, distribution);
}

double sample(const Distribution& distribution, Random& random) {
  return std::visit([&](const auto& kind) { return sample_kind(kind, random); }, distribution);
}

}  // namespace shunt
