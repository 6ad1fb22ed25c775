#include "sim_harness/tuning/config_text.hpp"

#include <gtest/gtest.h>

#include <map>
#include <regex>

#include "tests/support/fixtures.hpp"

namespace shunt::tuning {
namespace {

const std::string kHead = "# Caf\xc3\xa9 cluster\nversion: 1  # format\n";
const std::string kTail = "\n# Hardware\npartitions: [{name: a}, {name: b}, {name: c}]\n";
const std::string kTiers = "{name: fixed-cutoffs, cutoffs: [2h, 12h]}";

std::string edited(const std::string& yaml, const std::string& policy) {
  const PolicyChoice choice = testing::config_from("policy: " + policy + kTail).policy;
  return ConfigText(yaml, "test.yaml").with_policy(choice).bytes();
}

struct EditCase {
  std::string before;
  std::string policy;
  std::string after;
};

const std::vector<EditCase> kEditCases{
    {"", "random", "policy: random\n"},
    {"", "adaptive", ""},
    {"policy: 'random'   # for now\n", kTiers, "policy: " + kTiers + "   # for now\n"},
    {"policy:\n  # why\n  random\n", "sita-e", "policy:\n  # why\n  sita-e\n"},
    {"policy: >-\n  random\n", "sita-e", "policy: sita-e\n"},
    {"policy: { name: fixed-cutoffs,  cutoffs: [ '30:00' ,12h ] } # ours\n", kTiers,
     "policy: { name: fixed-cutoffs,  cutoffs: [ 2h ,12h ] } # ours\n"},
    {"policy:\n  cutoffs:\n  - 1h # short\n  # between\n  - 12h\n  name: fixed-cutoffs\n", kTiers,
     "policy:\n  cutoffs:\n  - 2h # short\n  # between\n  - 12h\n  name: fixed-cutoffs\n"},
    {"policy:\n    name: random # old\n", kTiers,
     "policy:\n    name: fixed-cutoffs # old\n    cutoffs: [2h, 12h]\n"},
    {"policy: {name: random}\n", kTiers, "policy: " + kTiers + "\n"},
    {"policy:\n  name: sita-e\n  cutoffs:\n    - 1h # short\n\n    - 2h\n", "random",
     "policy:\n  name: random\n  # cutoffs:\n  #   - 1h # short\n\n  #   - 2h\n"},
    {"policy:\n  name: sita-e\n  tolerance: 0.1 # wide\n", kTiers,
     "policy:\n  name: fixed-cutoffs\n  # tolerance: 0.1 # wide\n  cutoffs: [2h, 12h]\n"},
    {"policy: {name: sita-e, # one # two\n  tolerance: 0.1} # three\n", "random",
     "# one # two\npolicy: {name: random} # three\n"},
    {"policy: {name: fixed-cutoffs, cutoffs: [&t 1h, 12h]}\ndefault_time_limit: *t\n", kTiers,
     "policy: " + kTiers + "\ndefault_time_limit: 1h\n"},
    {"default_time_limit: &t 1h\npolicy: {name: fixed-cutoffs, cutoffs: [*t, 12h]}\n", kTiers,
     "default_time_limit: &t 1h\npolicy: " + kTiers + "\n"},
};

std::string with_crlf(const std::string& text) {
  std::string result;
  for (const char c : text) result += c == '\n' ? "\r\n" : std::string(1, c);
  return result;
}

TEST(ConfigText, ChangesOnlyWhatDiffersAndLosesNoComment) {
  const auto file = [](const std::string& middle) { return (kHead + middle).append(kTail); };
  const std::string mark = "\xEF\xBB\xBF";
  for (const auto& [before, policy, after] : kEditCases) {
    EXPECT_EQ(edited(file(before), policy), file(after));
    EXPECT_EQ(edited(mark + with_crlf(file(before)), policy), mark + with_crlf(file(after)));
  }
}

TEST(ConfigText, AddsThePolicyToAFileThatEndsWithoutALineBreak) {
  EXPECT_EQ(edited("---\n  partitions: [{name: a}]\n  version: 1", "random"),
            "---\n  partitions: [{name: a}]\n  version: 1\n  policy: random");
}

TEST(ConfigText, JsonStaysJson) {
  const std::string rest = R"(, "partitions": [{"name": "a"}, {"name": "b"}, {"name": "c"}]})";
  EXPECT_EQ(
      edited(R"({"version": 1)" + rest, kTiers),
      R"({"version": 1, "policy": {"name": "fixed-cutoffs", "cutoffs": ["2h", "12h"]})" + rest);
}

TEST(ConfigText, Utf16StaysUtf16) {
  const auto wide = [](const std::string& policy) {
    std::string bytes = "\xFF\xFE";
    const std::string text = "version: 1 # \xe9\npolicy: " + policy + kTail;
    for (const char c : text) bytes += {c, '\0'};
    return bytes;
  };
  EXPECT_EQ(edited(wide("random"), "sita-e"), wide("sita-e"));
}

TEST(LineDifference, IsAUnifiedDiffWithoutControlCharacters) {
  EXPECT_EQ(line_difference("a\nb\n", "a\nb\n"), "");
  EXPECT_EQ(line_difference("1\r\n2\r\n3\r\n4\r\n5\r\n6\r\n7\r\n8\r\n",
                            "1\r\n2\r\n3\r\nfour\r\n5\r\n\x1b\r\n6\r\n7\r\n8\r\n"),
            "@@ -2,6 +2,7 @@\n 2\n 3\n-4\n+four\n 5\n+\\x1b\n 6\n 7\n");
}

Change overflow_to(const std::string& target, bool needs_confirming) {
  Change change{.from = "a", .to = target, .allow = {Term::price}};
  if (needs_confirming) change.confirm = {"it is so"};
  return change;
}

std::string uncommented(const std::string& yaml, const std::string& number) {
  return std::regex_replace(yaml, std::regex("# (.*  # change " + number + ")"), "$1");
}

TEST(ConfigText, EachChangeCanBeUncommentedAloneInAnyLayout) {
  const std::vector<Change> changes{overflow_to("b", true), overflow_to("c", true),
                                    overflow_to("d", false)};
  for (const char* layout :
       {"partitions:\n  - name: a  # ours\n  - name: b\n  - name: c\n  - name: d\n  - name: e\n",
        "partitions: [{name: a}, {name: b}, {name: c}, {name: d}, {name: e}]  # ours\n",
        "partitions:\n- {name: a, overflow: [e]} # ours\n- {allow: [cloud], name: b}\n"
        "- {name: c}\n- {name: d}\n- {name: e}",
        "partitions:\n- overflow:\n  - e # ours\n  name: a\n- name: b\n- name: c\n- name: d\n"
        "- name: e\n"}) {
    for (const std::string& yaml : {kHead + layout, with_crlf(kHead + layout)}) {
      const Config before = value_or_throw(parse_config(yaml, "test.yaml"));
      const ConfigText written = ConfigText(yaml, "test.yaml").with_edits(edits_to_write(changes));
      EXPECT_NE(written.text().find("# ours"), std::string::npos);
      EXPECT_EQ(written.with_edits(edits_to_write(changes)).with_edits({}).text().find("# change"),
                std::string::npos);
      for (const auto& [number, made] :
           std::map<std::string, std::vector<Change>>{{"0", {changes[2]}},
                                                      {"1", {changes[0], changes[2]}},
                                                      {"2", {changes[1], changes[2]}},
                                                      {"[12]", changes}}) {
        const std::string text = uncommented(written.text(), number);
        const Result<Config> loaded = parse_config(text, "test.yaml");
        ASSERT_TRUE(loaded) << text;
        EXPECT_EQ(loaded->cluster, with_changes(before, made).cluster) << text;
      }
    }
  }
}

TEST(ConfigText, ANewPrefaceReplacesTheOldOneAndNothingElse) {
  const ConfigText text(kHead + kTail, "test.yaml");
  const ConfigText twice = text.with_preface("# one\n").with_preface("# two\n");
  EXPECT_EQ(twice.text(), text.with_preface("# two\n").text());
  EXPECT_TRUE(twice.text().ends_with(kHead + kTail));
}

}  // namespace
}  // namespace shunt::tuning
