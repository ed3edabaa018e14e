// AMPL's commands: what they do before `solve`, and that nothing after it changes the model.
#include <gtest/gtest.h>

#include "io/reading.h"

namespace stackel {
namespace {

using Cases = std::initializer_list<std::pair<const char*, const char*>>;

void expect_models(const std::string& head, Cases cases) {
  for (const auto& [tail, model] : cases) EXPECT_EQ(read_mod(head + tail), model) << tail;
}

void expect_refusals(const std::string& head, Cases cases) {
  for (const auto& [tail, cause] : cases) EXPECT_TRUE(refused(head + tail, cause)) << tail;
}

TEST(Commands, SkipsHarmlessOnesWithANote) {
  const Model model = parse("var x; let x.priority := 1; option solver 'a;b';\nsolve; display x;", "m.mod");
  ASSERT_EQ(model.data().notes.size(), 4);
  EXPECT_EQ(model.data().notes[2], "m.mod:2: skipped the command 'solve'");
  EXPECT_EQ(read_mod("var x; close{i in 1..1}: x <= i; end: x >= 0; load 'alias': x <= 2; check;"),
            "x; close[1]: x - 1 [,0]; end: x [0,]; load: x - 2 [,0];");
}

TEST(Commands, RefusesThoseThatItCannotCarryOut) {
  expect_refusals("var x; param p default 1; c: x <= 1;\n",
                  {{"for {i in 1..2} let p := i;", "m.mod:2:1: the command 'for' may change the model"},
                   {"problem P: x;", "the command 'problem'"},
                   {"redeclare var x >= 0;", "the command 'redeclare'"},
                   {"delete c;", "the command 'delete'"},
                   {"reset;", "only as 'reset data'"},
                   {"let x.lb := 1;", "'.lb' cannot be assigned"},
                   {"let c.astatus := 'drop';", "'.astatus' cannot be assigned"},
                   {"suffix sosno; let x.sosno := 1;", "special ordered sets"},
                   {"var y suffix sosno 1;", "special ordered sets"},
                   {"option relax_integrality $a;", "as 0 or 1"},
                   {"option P.relax_integrality 1;", "named environments"},
                   {"let p := x;", "a variable cannot be used"},
                   {"fix p;", "needs a variable"},
                   {"drop x;", "needs a constraint or an objective"},
                   {"objective c;", "needs an objective"}});
}

TEST(Commands, RelaxIntegrality) {
  const char* const relaxed = "n[0,1]; m[1][0,3]; m[2][0,3];";
  const char* const whole = "n int[0,1]; m[1] int[0,3]; m[2] int[0,3];";
  expect_models(
      "var n binary; var m{1..2} in 0..3;",
      {{"option relax_integrality 1; solve;", relaxed},
       {"option solver cplex, relax_integrality '1', presolve 0;", relaxed},
       {"options Initial.relax_integrality (1);", relaxed},
       {"option relax_integrality 1; solve; option relax_integrality 0;", relaxed},
       {"option relax_integrality 1; option relax_integrality 0;", whole},
       {"option relax_integrality 1; reset options;", whole},
       {"option relax_integrality; option a $relax_integrality;", whole},
       {"solve; option relax_integrality 1;", whole},
       {"let n.relax := 1; let {i in 1..2} m[i].relax := i - 1;", "n[0,1]; m[1] int[0,3]; m[2][0,3];"}});
  EXPECT_EQ(read_mod("var n{i in 0..1} integer, suffix relax i, suffix priority 3;"), "n[0] int; n[1];");
}

TEST(Commands, LetChangesDataAndWhatFollowsFromIt) {
  expect_models("param p default 1; param q := 2*p; param r default 0; var x >= q, <= r + 20;",
                {{"let p := 3;", "x[6,20];"},
                 {"let r := q; let p := p + 4;", "x[10,22];"},
                 {"data; param p := 2; let p := q;", "x[8,20];"},
                 {"data; param p := 2; param r := 1; reset data p;", "x[2,21];"},
                 {"data; param p := 2; param r := 1; reset data; data; param p := 3;", "x[6,20];"},
                 {"data; param p := 2; param r := 1; update data p; data; param p := 3;", "x[6,21];"}});
  expect_models("set I default {1}; param a{i in I} default i; var x{i in I} >= a[i];",
                {{"let I := I union {3}; let {i in I: i > 1} a[i] := 2*a[i];", "x[1][1,]; x[3][6,];"},
                 {"let a[1] := card(I); let I := 1..2;", "x[1][1,]; x[2][2,];"}});
  expect_refusals("var x; param p := 1; param a{1..3} >= 0 default 1;",
                  {{"let p := 2;", "has its value in the model"},
                   {"let a[1] := -1;", "must be >= 0"},
                   {"let a[4] := 1;", "a[4] does not exist"},
                   {"let {i in 2..3} a[i] := a[i-1] + 1;", "cannot use other elements"}});
}

TEST(Commands, ForgetManyDerivedElements) {
  EXPECT_EQ(constant("s + sum {i in 1..500} a[i]",
                     "param k default 1; param s; param a{i in 1..500} default k*i; data; param a := 7 0;"
                     "let s := sum {i in 1..500} a[i]; let k := 2;"),
            3 * (125250 - 7));
}

TEST(Commands, FixAtTheCurrentValue) {
  expect_models("param p default 2; var x{1..2} >= 0, := p; var y;",
                {{"fix x; fix y;", "x[1][2,2]; x[2][2,2]; y[0,0];"},
                 {"fix {i in 1..2} x[i] := 3*i; unfix x[1];", "x[1][0,]; x[2][6,6]; y;"},
                 {"fix x[1]; let p := 7; fix x[2];", "x[1][2,2]; x[2][7,7]; y;"},
                 {"fix y := 1; let y := 5;", "x[1][0,]; x[2][0,]; y[5,5];"},
                 {"data; var x := 2 4; fix x;", "x[1][2,2]; x[2][4,4]; y;"},
                 {"let y := Uniform01(); let x[1] := y + 1;", "x[1][0,]; x[2][0,]; y;"}});
  expect_refusals("var x integer >= 0;", {{"fix x := -1;", "x is fixed at -1"},
                                          {"fix x := 0.5;", "x is fixed at 0.5"},
                                          {"let x := Uniform01(); fix x;", "cannot be worked out"}});
}

TEST(Commands, DropRestoreAndChoose) {
  expect_models("var x; minimize f: x; maximize g: 2*x; c{i in 1..2}: x <= i;",
                {{"objective g; drop c;", "x; min -2*x;"},
                 {"objective g; objective f; drop c; restore c[2];", "x; min x; c[2]: x - 2 [,0];"},
                 {"drop f; drop {i in 2..2} c[i];", "x; min -2*x; c[1]: x - 1 [,0];"}});
  EXPECT_TRUE(refused("var x; c{1..2}: x <= 1; drop c[3];", "c[3] does not exist"));
  EXPECT_TRUE(
      refused("minimize F: g.dual; follower { var y; minimize f: y; g: y >= 0; } drop g;", "g is dropped"));
}

TEST(Commands, SeeTheDataOfADatFile) {
  const ScratchFile model("m.mod", "set I; param p; var x{I} <= p; fix {i in I: i > 1} x[i] := i; solve;");
  const ScratchFile data("m.dat", "set I := 1 2; param p := 3; let p := p + 1;");
  EXPECT_EQ(summary(read(model.path, {data.path}).data()), "x[1][,4]; x[2][2,2];");
}

TEST(Commands, LeaveTheModelAloneAfterSolve) {
  const std::string head = "param p default 1; var x >= p; solve;";
  for (const char* tail :
       {"reset data p; data; param p := 9;", "update data; data; param p := 9;",
        "s.t. c: x >= 5; d{1..2}: x >= 6; var y; maximize f: x;", "let p := 2; solve;",
        "follower { var y; } param q := x.val; param r := 2*x; check x > 5;",
        "repeat { fix x := 2; solve; } while x < 1; for {i in 1..2} {} if p then display x;",
        "data; var x := 3; solve;", "reset; param p := 3; var x >= p;"}) {
    EXPECT_EQ(read_mod(head + tail), "x[1,];") << tail;
  }
  EXPECT_TRUE(mentions(parse(head + "\nc: x >= 5;", "m.mod").data().notes.back(),
                       "m.mod:2: the model is the one at the first 'solve'"));
  expect_refusals(head, {{"\nc: x >= 5; solve;", "m.mod:2:1: this changes the model between two 'solve'"},
                         {"reset data; data; param p := 9; for {1..2} { solve; }", "between two 'solve'"},
                         {"data; param p := 9;", "AMPL would solve without this data"}});
  EXPECT_TRUE(refused("param unused;" + head + "data; param unused := 1; param p := 9;", "AMPL would solve"));
  EXPECT_EQ(read_mod("var x; quit; c: x >= 1;"), "x;");
}

TEST(Commands, UseDataAfterSolveThatTheModelNeeds) {
  EXPECT_EQ(read_mod("param p; param q default 1; var x >= p, <= q; solve; param r; printf '%g', x + r;"
                     "data; param p := 2; param q := 3; param r := 4; end;"),
            "x[2,3];");
  EXPECT_EQ(read_mod("param p default 1; var x >= p, <= 5; solve; data; param p := 2; end;"), "x[2,5];");
}

}  // namespace
}  // namespace stackel
