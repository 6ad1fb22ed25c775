// {fmt}'s compiled part, built into the command. Its shared library would load the shared C++
// runtime too. Whatever is missing here, as with another version, still comes from that library.
#include <fmt/format.h>

#if FMT_VERSION >= 90000 && FMT_VERSION < 110000
#include <fmt/format-inl.h>

namespace inner = fmt::detail;

template inner::dragonbox::decimal_fp<float> inner::dragonbox::to_decimal(float) noexcept;
template inner::dragonbox::decimal_fp<double> inner::dragonbox::to_decimal(double) noexcept;
template inner::thousands_sep_result<char> inner::thousands_sep_impl<char>(inner::locale_ref);
template char inner::decimal_point_impl<char>(inner::locale_ref);
template std::locale inner::locale_ref::get<std::locale>() const;
#endif
