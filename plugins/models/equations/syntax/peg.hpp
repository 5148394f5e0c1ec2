// The operators of a parsing expression grammar (Ford, 2004). A rule is a type whose
// `run(input, state)` takes what it matches off the front of the input, and takes nothing if it
// fails.
#pragma once

#include <array>
#include <boost/locale/utf.hpp>
#include <string_view>

namespace plait::equations::peg {

using Input = std::string_view;

template <class... Rules>
struct Seq {
  static bool run(Input& input, [[maybe_unused]] auto& state) {
    const Input start = input;
    if ((Rules::run(input, state) && ...)) return true;
    input = start;
    return false;
  }
};

/// The first that matches.
template <class... Rules>
struct Or {
  static bool run(Input& input, auto& state) { return (Rules::run(input, state) || ...); }
};

template <class... Rules>
struct Opt : Or<Seq<Rules...>, Seq<>> {};

/// As many times as it matches, or none.
template <class... Rules>
struct Star {
  static bool run(Input& input, auto& state) {
    while (Seq<Rules...>::run(input, state)) continue;
    return true;
  }
};

/// These two look ahead, and take nothing.
template <class Rule>
struct Not {
  static bool run(Input input, auto& state) { return !Rule::run(input, state); }
};
template <class Rule>
struct Before : Not<Not<Rule>> {};

/// `Rules` again and again, and then `End`.
template <class End, class... Rules>
struct Until : Seq<Star<Not<End>, Rules...>, End> {};

struct Byte {
  static bool run(Input& input, auto& /*state*/) {
    if (input.empty()) return false;
    input.remove_prefix(1);
    return true;
  }
};

struct EndOfText : Not<Byte> {};

/// One of these bytes.
template <char... bytes>
struct One {
  static bool run(Input& input, auto& state) {
    return (input.starts_with(bytes) || ...) && Byte::run(input, state);
  }
};

template <char... bytes>
struct Text : Seq<One<bytes>...> {};

/// A valid character of UTF-8, in one of these closed ranges: first, last, first, last and so on.
template <char32_t... ends>
struct Ranges {
  static bool run(Input& input, auto& /*state*/) {
    static constexpr std::array limits = {ends...};
    static_assert(limits.size() % 2 == 0);
    auto next = input.begin();
    // What is not valid gets a code beyond Unicode's.
    const auto code = boost::locale::utf::utf_traits<char>::decode(next, input.end());
    for (std::size_t k = 0; k < limits.size(); k += 2) {
      if (code < limits[k] || code > limits[k + 1]) continue;
      input = Input(next, input.end());
      return true;
    }
    return false;
  }
};

}  // namespace plait::equations::peg
