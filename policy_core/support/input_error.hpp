#pragma once

#include <stdexcept>
#include <utility>

#include "shunt/result.hpp"

namespace shunt {

/// Carries an Error from deep inside a reader to the library's edge, where it becomes a value.
class InputError : public std::runtime_error {
 public:
  explicit InputError(Error error) : runtime_error(to_string(error)), error_(std::move(error)) {}
  InputError(std::string file, std::size_t line, std::string cause)
      : InputError(Error{std::move(file), line, std::move(cause)}) {}

  const Error& error() const { return error_; }

 private:
  Error error_;
};

template <typename T>
T value_or_throw(Result<T> result) {
  if (!result) throw InputError(result.error());
  return std::move(*result);
}

}  // namespace shunt
