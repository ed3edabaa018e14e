// Which variables of a .nl file are integer: the orders of different writers, and suffixes.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include "io/reading.h"

namespace stackel {
namespace {

std::string squares(std::string_view variables) {
  std::string text = fmt::format("o54\n{}\n", variables.size());
  for (const char digit : variables) text += fmt::format("o77\nv{}\n", digit);
  return text;
}

// Five variables, a constraint and an objective, each the sum of the squares of the listed variables.
std::string nl_file(const char* nonlinear, const char* discrete, const char* constraint,
                    const char* objective) {
  return fmt::format(
      "g3 1 1 0\n5 1 1 0 0\n1 1\n0 0\n{}\n0 0 0 1\n{}\n0 0\n0 0\n0 0 0 0 0\n"
      "C0\n{}O0 0\n{}r\n1 9\nb\n3\n3\n3\n3\n3\n",
      nonlinear, discrete, squares(constraint), squares(objective));
}

std::string integers(const std::string& text) {
  const ScratchFile file("order.nl", text);
  const Model model = read(file.path);
  std::string marks;
  for (const VariableData& variable : model.data().variables) marks += variable.integer ? 'i' : '.';
  return marks;
}

TEST(NlIntegers, FollowAmplsOrder) {
  EXPECT_EQ(integers(nl_file("3 4 1", "0 1 1 1 0", "012", "03")), "i.i.i");
  EXPECT_EQ(integers(nl_file("2 4 0", "0 0 0 1 1", "01", "23")), ".i.i.");
  EXPECT_EQ(integers(nl_file("3 1 1", "1 0 0 1 0", "012", "0")), "..i.i");
  EXPECT_EQ(integers(nl_file("2 0 0", "0 0 0 1 0", "014", "3")), ".i...");
}

TEST(NlIntegers, FollowJumpsOlderOrders) {
  EXPECT_EQ(integers(nl_file("2 1 0", "0 0 0 0 1", "12", "0")), "i....");
  EXPECT_EQ(integers(nl_file("2 1 0", "0 0 0 1 0", "12", "0")), "..i..");
  EXPECT_EQ(integers(nl_file("2 1 0", "0 0 0 0 1", "01", "2")), "..i..");
  EXPECT_EQ(integers(nl_file("2 2 1", "0 1 0 1 0", "02", "01")), "..i.i");
  EXPECT_EQ(integers(nl_file("2 3 1", "0 0 0 0 1", "01", "023")), "...i.");
}

TEST(NlIntegers, AreNotGuessed) {
  for (const std::string& text :
       {nl_file("2 1 0", "0 0 0 0 1", "02", "1"), nl_file("2 2 0", "0 0 0 1 0", "23", "0"),
        nl_file("1 0 0", "0 0 0 2 0", "0", "0")}) {
    const std::string error = error_from([&] { integers(text); });
    EXPECT_TRUE(mentions(error, "order.nl:7:"));
    EXPECT_TRUE(mentions(error, "unclear which variables are integer"));
  }
}

TEST(NlIntegers, FollowTheSuffixes) {
  const std::string text = nl_file("1 1 1", "0 2 0 0 0", "0", "0");
  EXPECT_EQ(integers(text + "S0 2 relax\n3 1\n4 0\n"), "....i");
  EXPECT_EQ(integers(text + "S0 1 priority\n3 1\nS4 1 ref\n3 1.5\nS0 1 sosno\n3 0\n"), "...ii");
  EXPECT_EQ(integers(text + "S0 1 sosno\n3 -1\n"), "...ii");
  EXPECT_TRUE(mentions(error_from([&] { integers(text + "S0 1 sos\n3 2\n"); }), "special ordered sets"));
  EXPECT_TRUE(mentions(error_from([&] { integers(text + "S0 3 sosno\n0 -1\n1 -1\n2 -1\n"); }), "'.ref'"));
}

TEST(NlSegments, ComeOnce) {
  const std::string text = nl_file("1 1 1", "0 0 0 0 0", "0", "0");
  for (const char* segment : {"r\n2 0\n", "J0 1\n1 1\nJ0 1\n1 1\n"})
    EXPECT_TRUE(mentions(error_from([&] { integers(text + segment); }), "given twice")) << segment;
}

}  // namespace
}  // namespace stackel
