#include <gtest/gtest.h>

#include <cmath>
#include <string>

#include "io/mod/mod_reader.h"
#include "io/nl/nl_reader.h"
#include "io/reading.h"
#include "model/algebra.h"
#include "stackel/stackel.h"

namespace stackel {
namespace {

using namespace std::string_literals;

TEST(ModReader, ReadsBlocksAndLateDeclarations) {
  EXPECT_EQ(read_mod("maximize F: x + 10*y + g.dual; var x integer >= 0, <= 8;"
                     "follower f1 { var y binary; minimize f: y; s.t. g: 2*y <= x; }"),
            "x int[0,8]; min -x - 10*y - g.dual; | f1 y int[0,1]; min y; g: -x + 2*y [,0];");
  EXPECT_EQ(
      read_mod("var x; forall { var y; where w: y <= x; exists { var z; subject to c: 1 <= z + y <= 2; } }"),
      "x; | forall y; where w: -x + y [,0]; | exists z; c: y + z [1,2];");
  EXPECT_EQ(read_mod("var x; forall a { var y; c: y <= x; } forall b { var y; c: y >= x; }"),
            "x; | a a.y; c: -x + a.y [,0]; | b b.y; c: -x + b.y [0,];");
}

TEST(ModReader, FollowsTheBasblConvention) {
  EXPECT_EQ(read_mod("var x; var y{1..2} >= 0 <= 1; var l{1..2}; minimize outer_obj: x; subject to\n"
                     "outer_con: y[1] <= 0; inner_obj: x*y[2] = 0; inner_con_1: x <= y[1];"
                     "stationarity: l[7] + ( = 0; complementarity_1: nonsense = 0;"),
            "x; min x; outer_con: y[1] [,0]; | follower y[1][0,1]; y[2][0,1]; min x*y[2]; inner_con_1: x - "
            "y[1] [,0];");
  EXPECT_EQ(read_mod("# inner_obj: is only mentioned\nvar l; var y;"), "l; y;");
}

TEST(ModReader, KeepsAmplPrecedence) {
  EXPECT_EQ(constant("-2^2"), -4);
  EXPECT_EQ(constant("2^3^2"), 512);
  EXPECT_EQ(constant("2**-1"), 0.5);
  EXPECT_EQ(constant("8/2/2 - 1 - -1"), 2);
  EXPECT_EQ(constant("1 - (2 - 3) - (-(4))"), 6);
  EXPECT_EQ(constant("8/(2/4)/(1*2)"), 8);
  EXPECT_EQ(constant("sum {i in 1..3} 2*i + 1"), 13);
  EXPECT_EQ(constant("prod {i in 1..4} i - 4"), 20);
  EXPECT_EQ(constant("7 div 2 + 7 mod 4 + (1 less 3)"), 6);
  EXPECT_EQ(constant("if 1 < 2 and not 3 in {1, 2} then 5 else 6"), 5);
  EXPECT_EQ(constant("max {i in 1..9 by 4} i + min(3, 2, 4) + log10(1000) + 1.5d1 + .5"), 29.5);
}

TEST(ModReader, EvaluatesSets) {
  const std::string sets =
      "set A := {(1,'a'), (1,'b'), (2,'a')}; set I ordered := 1..4;"
      "set OUT{i in I} := setof {(i,j) in A} j;";
  EXPECT_EQ(constant("card(A) + card(I cross I)", sets), 19);
  EXPECT_EQ(constant("sum {i in I, (i,j) in A} i", sets), 4);
  EXPECT_EQ(constant("sum {(i,'a') in A} i", sets), 3);
  EXPECT_EQ(constant("card({i in I, j in i..4: j - i <> 1})", sets), 7);
  EXPECT_EQ(constant("card(OUT[1]) + 10*card(OUT[3])", sets), 2);
  EXPECT_EQ(constant("sum {i in (I diff {2}) inter (0..3) union {9}} i", sets), 13);
  EXPECT_EQ(constant("next(2, I) + last(I) + ord(1, I)", sets), 8);
  EXPECT_EQ(constant("(if exists {i in I} i > 3 then 1) + (if forall {i in I} i > 3 then 2)", sets), 1);
  EXPECT_EQ(constant("f[5000]", "param f{i in 1..5000} := if i = 1 then 1 else f[i-1] + 2;"), 9999);
}

TEST(ModReader, ReadsEveryFormOfData) {
  const std::string model = "set I; set J; param a{I,J} default 9; data; set I := p 'q r'; set J := 1, 2;";
  const std::string formula = "1000*a['p',1] + 100*a['p',2] + 10*a['q r',1] + a['q r',2]";
  for (const char* data :
       {"param a := p 1 1  p 2 2  'q r' 1 3;", "param a : 1 2 := p 1 2  'q r' 3 .;",
        "param a (tr) : p 'q r' := 1 1 3  2 2 .;", "param a := [p,*] 1 1 2 2 [*,1] 'q r' 3;",
        "param a := [p,1] 1 [p,2] 2 ['q r',1] 3;", "param : a := p 1 1, p 2 2, 'q r' 1 3;"}) {
    EXPECT_EQ(constant(formula, model + data), 1239) << data;
  }
  EXPECT_EQ(constant("sum {(i,j) in A} c[i,j]*u[i,j]",
                     "set A dimen 2; param c{A}; param u{A}; data; param : A : c u := s t 2 3  t s -1 4;"),
            2);
  for (const char* data : {"(1,2) (2,3)", "1 2 2 3", "(1,*) 2 (*,3) 2", ": 2 3 := 1 + -  2 - +"}) {
    EXPECT_EQ(constant("sum {(i,j) in A} i*j", "set A within 1..3 cross 1..3; data; set A := "s + data + ";"),
              8)
        << data;
  }
  const ScratchFile text("model.MOD", "param n; var x{1..n};");
  const ScratchFile data("model.dat", "param n := 2;\nend;");
  EXPECT_EQ(summary(read(text.path, {data.path}).data()), "x[1]; x[2];");
}

TEST(ModReader, PointsAtTheFault) {
  EXPECT_EQ(error_from([] { parse("var price;\nminimize f: 2*prise;", "m.mod"); }),
            "m.mod:2:15: 'prise' is not declared; did you mean 'price'?\n  minimize f: 2*prise;\n            "
            "    ^");
  const std::pair<const char*, const char*> cases[] = {
      {"var x\nvar y;", "m.mod:1:6: expected ';'"},
      {"var x; minimise f: x;", "did you mean 'minimize'?"},
      {"var x; folower { var y; }", "did you mean 'follower'?"},
      {"var x integr;", "did you mean 'integer'?"},
      {"var x; minimize f: 2x;", "a product needs '*'"},
      {"var x; c: x < 1;", "uses '<=', '>=' or '='"},
      {"var x; c: x <= 1/0;", "division by zero"},
      {"var x; c: x <= log(0);", "m.mod:1:16: the result of this operation is undefined"},
      {"var x; c: (-2)^x <= 1;", "m.mod:1:15: a power with a varying exponent"},
      {"var x{1..2}; c: x[3] <= 1;", "x[3] does not exist"},
      {"var x; var y >= x;", "must be a constant"},
      {"var x; var x;", "already declared, on line 1"},
      {"param p; var x >= p;", "p has no value"},
      {"param p := q; param q := p; var x;", "in terms of itself"},
      {"param p{1..2} >= 0; var x; data; param p := 1 -1;", "p[1] is -1, but must be >= 0"},
      {"param p{1..2}; var x; data; param p := 3 1;", "p[3] does not exist"},
      {"param p{1..2}; var x; data; param p := 1 1 2;", "ends in the middle"},
      {"var x; follower { var y;", "never closed"},
      {"follower { var y; } follower { var z; c: y <= z; }", "cannot be seen"},
      {"var x; forall { var y; where a: y <= 1; b: y <= x; }", "after a 'where'"},
      {"var x >= 0,5;", "'0,5' may hold a decimal comma"},
      {"var x; c: 1,5*x <= 1;", "'1,5' may hold a decimal comma"},
      {"var x; c: (1,5)*x <= 1;", "'1,5' may hold a decimal comma"},
      {"param p{1..9}; var x; data; param p := 1 1,5 2 2,5;", "'1,5' may hold a decimal comma"},
      {"\x1B[1mvar x;", "unexpected control character 0x1B"},
      {"", "no variables"}};
  for (const auto& [text, cause] : cases) EXPECT_TRUE(refused(text, cause)) << text;
}

TEST(ModReader, RefusesWhatIsPastItsLimits) {
  EXPECT_TRUE(refused("var x{1..1e12};", "limit of 50 million"));
  EXPECT_TRUE(refused("var x{1..4e7, 1..2};", "limit of 50 million"));
  EXPECT_TRUE(refused("var x; c{i in 1..1e5}: sum {j in 1..1e5} x <= 1;", "limit of 50 million"));
  EXPECT_TRUE(refused("var x >= " + std::string(100000, '(') + "1;", "nested deeper"));
  EXPECT_TRUE(refused("var x >= " + std::string(100000, '-') + "1;", "nested deeper"));
  EXPECT_EQ(constant("a[7,9]", "param a{1..1e6, 1..1e6} default 0; data; param a := 7 9 4;"), 4);
}

TEST(Decoding, GivesOneModelHoweverItWasSaved) {
  const std::string plain = "var x >= -1; # caf\nc: 2*x^2 <= 3;";
  std::string wide;
  for (const char c : plain) wide += {c, '\0'};
  for (const std::string& text :
       {"\xEF\xBB\xBF" + plain, "\xFF\xFE" + wide, wide, "\xFE\xFF\0"s + wide.substr(0, wide.size() - 1),
        "var\tx >= \x96"
        "1; # caf\xE9\r\nc: 2*x^2 <= 3;\r\n"s,
        "var x >= -1; # it's\rc: 2*x^2 ≤ 3;"s, "var x ≥\u00A0−1;\nc: 2·x² ≤ 3;"s}) {
    EXPECT_EQ(read_mod(text), "x[-1,]; c: 2*x^2 - 3 [,0];");
  }
  EXPECT_TRUE(refused("var x;\0\1"s, "not a text file"));
}

constexpr const char* kNlHeader =
    "3 1 1 0\n 2 1 1 1 0\n 1 1\n 0 0\n 1 1 1\n 0 0 0 1\n 0 1 0 0 0\n 2 1\n 0 0\n 1 0 0 0 0\n";
constexpr const char* kNlBody =
    "V2 1 0\n0 3\no44\nv0\nC0 #c\no1\no16\nv2\no1\nn1\no5\nv0\nn2\nO0 1\nv2\nr\n0 -1 4\nb\n2 0\n0 1 "
    "5\nk1\n1\n"
    "J0 2\n0 0\n1 2\nG0 1\n1 1\n";

TEST(NlReader, ReadsDefinedVariablesRangesAndNames) {
  const ScratchFile file("a.nl", "g"s + kNlHeader + kNlBody);
  const ScratchFile columns("a.col", "u\r\nn[1]\r\n");
  const ScratchFile rows("a.row", "limit\nprofit");
  EXPECT_EQ(
      summary(read(file.path).data()),
      "u[0,]; n[1] int[1,5]; min -3*u - n[1] - exp(u); limit: -3*u + 2*n[1] - exp(u) + u^2 - 1 [-1,4];");
}

TEST(NlReader, ReadsBinaryFiles) {
  std::string bytes =
      "b3 1 1 0\n 1 0 1 0 0\n 0 1\n 0 0\n 0 1 0\n 0 0 0 1\n 0 0 0 0 1\n 0 0\n 0 0\n 0 0 0 0 0\n";
  const auto put = [&](auto... values) {
    (bytes.append(reinterpret_cast<const char*>(&values), sizeof values), ...);
  };
  put('O', 0, 0, 'o', 5, 'v', 0, 's', short{4}, 'b', '0', -1.5, 2.0);
  const ScratchFile file("b.nl", bytes);
  EXPECT_EQ(summary(read(file.path).data()), "x[1] int[-1.5,2]; min x[1]^4;");
}

TEST(NlReader, RefusesTruncatedFilesAndUnknownOperators) {
  std::string text = "g"s + kNlHeader + kNlBody;
  for (std::size_t length = 0; length + 1 < text.size(); ++length) {
    const ScratchFile file("cut.nl", text.substr(0, length));
    EXPECT_THROW(read(file.path), InputError) << length;
  }
  const ScratchFile file("floor.nl", text.replace(text.find("o44"), 3, "o13"));
  EXPECT_TRUE(mentions(error_from([&] { read(file.path); }),
                       "floor.nl:13:2: the operator o13 (floor) is not supported"));
}

TEST(Json, ReadsBackAnyNameAndNumber) {
  const Result result{.objective = 1, .variables = {{"a\"\\\n<é", 0.1 + 0.2}, {"n", 3}}};
  EXPECT_TRUE(mentions(to_json(result), R"("n": 3})"));
  EXPECT_TRUE(mentions(to_json(result), R"("bound": null)"));
  const ScratchFile file("result.json", to_json(result));
  const std::vector<NamedValue> point = read_point(file.path);
  ASSERT_EQ(point.size(), 2);
  EXPECT_EQ(point[0].name, result.variables[0].name);
  EXPECT_EQ(point[0].value, 0.1 + 0.2);
  const ScratchFile broken("broken.json", "{\n\"x\": 1,5}");
  EXPECT_TRUE(
      mentions(error_from([&] { read_point(broken.path); }), "broken.json:2:8: this is not valid JSON"));
}

TEST(OptionTable, SetsChecksAndSuggests) {
  Options options;
  set_option(options, "method", "lp-nlp");
  set_option(options, "node_limit", "1e3");
  EXPECT_EQ(options.method, Method::lp_nlp);
  EXPECT_EQ(options.node_limit, 1000);
  EXPECT_TRUE(
      mentions(error_from([&] { set_option(options, "time_limt", "1"); }), "did you mean 'time_limit'?"));
  EXPECT_TRUE(
      mentions(error_from([&] { set_option(options, "method", "sandwitch"); }), "did you mean 'sandwich'?"));
  EXPECT_TRUE(mentions(error_from([&] { set_option(options, "abs-gap", "0,1"); }), "decimal comma"));
  EXPECT_NO_THROW(validate(options));
  options.rel_gap = -1;
  EXPECT_EQ(error_from([&] { validate(options); }),
            "the option 'rel-gap' is -1, but must be a number of at least 0");
}

}  // namespace
}  // namespace stackel
