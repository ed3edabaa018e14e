// The less common spellings of AMPL's data and declarations.
#include <gtest/gtest.h>

#include "io/reading.h"

namespace stackel {
namespace {

TEST(AmplData, ParamAndVarAreSynonyms) {
  const std::string head = "set I; param low{I} default 0; var x{i in I} >= low[i]; c{I}: 0 <= 1; data;";
  for (const char* data : {"set I := 1 2; var: x low := 1 4 3  2 6 5;", "param: I: low x := 1 3 4  2 5 6;",
                           "set I := 1 2; var low := 1 3 2 5; param x := 1 4 2 6; var c := 1 7;",
                           "set I := 1 2; var x default 4 := 2 6; param: low := 1 3 : low := 2 5;"}) {
    const Model model = parse(head + data);
    const std::vector<VariableData>& x = model.data().variables;
    ASSERT_EQ(x.size(), 2);
    EXPECT_EQ(std::pair(x[0].lower, x[1].lower), std::pair(3.0, 5.0)) << data;
    EXPECT_EQ(x[0].start, 4) << data;
    EXPECT_EQ(x[1].start, 6) << data;
  }
  EXPECT_TRUE(refused("var x; data; var y := 1;", "'y' is not declared"));
  EXPECT_EQ(read_mod("var y; var l; inner_obj: y = 0; let l := 1; data; var l := 2;"),
            "| follower y; min y;");
}

TEST(AmplData, TablesMayHaveSeveralLinesOfHeadings) {
  const std::string head = "set I := 1..2; param c{I, I, I} default 0; data; param c ";
  const std::string formula = "1000*c[1,1,1] + 100*c[1,1,2] + 10*c[1,2,1] + c[2,2,1]";
  for (const char* table :
       {": 1 1 2 : 1 2 1 := 1 3 4 5  2 . . 6;", "(tr) : 1 1 2 : 1 2 2 := 1 3 5 6  2 4 . .;",
        ": 1 1 1 2 : 1 1 2 2 : 1 2 1 1 := 3 4 5 6;", ":= [1,*,*] : 1 1 2 : 1 2 1 := 3 4 5 [2,2,1] 6;"}) {
    EXPECT_EQ(constant(formula, head + table), 3456) << table;
  }
  EXPECT_EQ(constant("sum {(i,j,k) in A} i*j*k", "set A dimen 3; data; set A : 2 3 : 5 7 := 1 + -  2 - +;"),
            52);
  EXPECT_TRUE(refused("var x;" + head + ": 1 2 : 1 := 1 3 4;", "each line of headings needs 2 labels"));
  EXPECT_TRUE(refused("var x;" + head + ": 1 : 1 : 1 : 1 := 3;", "more lines of headings"));
  EXPECT_TRUE(refused("var x;" + head + ": := 1 1;", "no columns"));
}

TEST(AmplForms, OrderedFunctionsKnowADummysSet) {
  const std::string sets =
      "set T ordered := {5, 7, 2}; set C circular := {1, 2, 3}; set S{i in 1..2} ordered := i..3;"
      "param rank{t in T} := ord(t);";
  EXPECT_EQ(constant("sum {t in T: ord(t) > 1} t*prev(t)", sets), 49);
  EXPECT_EQ(constant("sum {t in T} t*nextw(t)", sets), 59);
  EXPECT_EQ(constant("sum {c in C} c*next(c)", sets), 11);
  EXPECT_EQ(constant("sum {i in 1..2, s in S[i]} ord(s)", sets), 9);
  EXPECT_EQ(constant("sum {t in {u in T: u > 2}, u in 1..2} ord(t)", sets), 6);
  EXPECT_EQ(constant("rank[2] + 10*next(5, T, 2) + 100*prevw(5, T, 5) + ord0(9, T)", sets), 723);
  EXPECT_EQ(constant("sum {t in 1..20000: t > 1} (t - prev(t))"), 19999);
  EXPECT_TRUE(refused("param p := 1; var x >= ord(p);", "needs a dummy"));
  EXPECT_TRUE(refused("var x{t in 1..2} >= prev(t);", "no such member"));
}

TEST(AmplForms, AliasesAndConditionalIndexing) {
  EXPECT_EQ(read_mod("var x 'amount'; a \"at least\": x >= 2; b 'each' {i in 1..1}: x <= i;"),
            "x; a: x - 2 [0,]; b[1]: x - 1 [,0];");
  EXPECT_EQ(read_mod("param p := 1; var x; a {if p > 0}: x >= 2; b {if p > 1}: x <= 1;"),
            "x; a: x - 2 [0,];");
  EXPECT_EQ(constant("card({if 1 > 0 then 4 else 5, 6})"), 2);
}

}  // namespace
}  // namespace stackel
