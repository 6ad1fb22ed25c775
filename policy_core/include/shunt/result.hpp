#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <variant>

namespace shunt {

/// Why some input was refused, and where. `file` may be empty and `line` 0.
struct Error {
  std::string file;
  std::size_t line = 0;
  std::string cause;
};

/// "file:line: cause", without the parts that are unknown.
std::string to_string(const Error& error);

/// A value, or the error that prevented it.
template <typename T>
class [[nodiscard]] Result {
 public:
  Result(T value) : content_(std::move(value)) {}
  Result(Error error) : content_(std::move(error)) {}

  explicit operator bool() const { return content_.index() == 0; }
  T& operator*() { return std::get<0>(content_); }
  const T& operator*() const { return std::get<0>(content_); }
  T* operator->() { return &**this; }
  const T* operator->() const { return &**this; }
  const Error& error() const { return std::get<1>(content_); }

 private:
  std::variant<T, Error> content_;
};

}  // namespace shunt
