#pragma once

#include <memory>

namespace shunt {

/// The weighted mean and variance of a stream.
class Moments {
 public:
  struct Summary {
    double weight = 0;
    double mean = 0;
    double variance = 0;
  };

  Moments();
  Moments(Moments&&) noexcept;
  Moments& operator=(Moments&&) noexcept;
  ~Moments();

  void add(double value, double weight);
  void scale(double factor);
  Summary summary() const;
  void assign(const Summary& summary);

 private:
  struct Accumulator;  // Keeps Boost out of this header.
  std::unique_ptr<Accumulator> accumulator_;
};

}  // namespace shunt
