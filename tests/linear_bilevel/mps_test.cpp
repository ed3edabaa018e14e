#include <gtest/gtest.h>

#include "io/mps/mps_reader.h"
#include "stackel/error.h"
#include "stackel/solve.h"

namespace stackel {
namespace {

// Moore and Bard's example, whose optimum is -22.
constexpr const char* kMps = R"(NAME example
ROWS
 L a
 N cost
 L b
 L c
 G d
COLUMNS
 m 'MARKER' 'INTORG'
 x cost -1 a -25
 x b 1 c 2
 x d 2
 y cost -10 a 20
	y	b 2	c -1
 y d 10
 m 'MARKER' 'INTEND'
RHS
 r a 30 b 10
 r c 15 d 15
BOUNDS
 UP s x 10
 UP s y 5
ENDATA
)";
constexpr const char* kAux = "N 1\nM 4\nLC 1\nLR 0\nLR 1\nLR 2\nLR 3\nLO 1\nOS 1\n";

ModelData read_pair(const std::string& mps, const std::string& aux) {
  return read_mps_aux(decode_text("p.mps", mps), decode_text("p.aux", aux));
}

double optimum(const std::string& mps, const std::string& aux) {
  return Model(read_pair(mps, aux)).solve().objective.value_or(kInfinity);
}

std::string with(std::string text, const std::string& old_part, const std::string& new_part) {
  return text.replace(text.find(old_part), old_part.size(), new_part);
}

void expect_error(const std::string& mps, const std::string& aux, const std::string& place,
                  const std::string& cause) {
  try {
    read_pair(mps, aux);
    ADD_FAILURE() << "no error: " << cause;
  } catch (const InputError& error) {
    EXPECT_NE(std::string(error.what()).find(place), std::string::npos) << error.what();
    EXPECT_NE(std::string(error.what()).find(cause), std::string::npos) << error.what();
  }
}

TEST(MpsAux, ReadsEveryDialect) {
  const std::string library =
      "@NUMVARS 1 @NUMCONSTRS 4 @VARSBEGIN y 1 @VARSEND @CONSTRSBEGIN a b c d @CONSTRSEND";
  for (const std::string& aux : std::vector<std::string>{
           kAux,
           "N 1\r\nM 4\r\nLC y\r\nLR a\r\nLR b\r\nLR c\r\nLR d\r\nLO -1\r\nOS -1\r\n",
           "N 1 M 4 OS 1 @VARSBEGIN y 1 @CONSTSBEGIN a b c d",
           "N 1 M 4 @VARSBEGIN y -1 @CONSTSBEGIN a b c d OS -1",
           library + "\n@NAME\nN\n@MPS\nq.mps",
           "@NUMVARS 1 @NUMCONSTR 4 @OBJESENSE max @VARSBEGIN y -1 @VARSEND @CONSTRBEGIN a b c d @CONSTREND",
       }) {
    EXPECT_EQ(optimum(kMps, aux), -22) << aux;
    EXPECT_TRUE(read_pair(kMps, aux).notes.empty());
  }
}

TEST(MpsAux, ExpandsInterdiction) {
  const char* mps =
      "ROWS\n N q\n L w\nCOLUMNS\n a q -7 w 4\n b q -5 w 3\n c q -4 w 2\nRHS\n r w 6\nBOUNDS\n BV s a\n BV s "
      "b\n BV s c\nENDATA";
  const char* aux = "N 3 M 4 LC 3 LC 4 LC 5 LR 1 LR 2 LR 3 LR 4 LO -7 LO -5 LO -4 OS 1 IC 1 IC 1 IC 1 IB 1";
  EXPECT_EQ(optimum(mps, aux), 7);
  expect_error(with(mps, " BV s c\n", ""), aux, "p.aux:1", "'c' needs an upper bound");
}

TEST(MpsAux, HonoursSenseConstantAndQuadraticObjective) {
  EXPECT_EQ(optimum(with(kMps, " r c 15", " r cost 100\n r c 15"), kAux), -122);
  EXPECT_EQ(optimum(with(kMps, "ROWS", "OBJSENSE\n MAX\nROWS"), kAux), -13);
  EXPECT_EQ(optimum(with(kMps, "ROWS", "OBJSENSE MAX\nROWS"), kAux), -13);
  EXPECT_EQ(optimum(with(kMps, "ENDATA", "QUADOBJ\n y y 16\nENDATA"), kAux), -10);
}

TEST(MpsAux, FollowsTheConventionsForBoundsAndRanges) {
  const ModelData defaults = read_pair(with(with(kMps, " UP s x 10\n", ""), "UP s y 5", "LO s y 0"), kAux);
  EXPECT_EQ(defaults.variables[0].upper, 1);
  EXPECT_EQ(defaults.variables[1].upper, kInfinity);
  EXPECT_EQ(read_pair(with(kMps, "x 10", "x -2"), kAux).variables[0].lower, -kInfinity);
  const ModelData ranged = read_pair(
      with(with(with(kMps, "L b", "E b"), "L c", "E c"), "BOUNDS", "RANGES\n a -4 b 3\n c -3 d -2\nBOUNDS"),
      kAux);
  const std::pair<double, double> expected[] = {{26, 30}, {10, 13}, {12, 15}, {15, 17}};
  for (int row = 0; row < 4; ++row)
    EXPECT_EQ(std::pair(ranged.constraints[row].lower, ranged.constraints[row].upper), expected[row]);
}

std::pair<double, double> bounds_of_x(const std::string& lines) {
  const VariableData x = read_pair(with(kMps, " UP s x 10\n UP s y 5\n", lines), kAux).variables[0];
  return {x.lower, x.upper};
}

TEST(MpsAux, ReadsBoundsWithOrWithoutASetAndAValue) {
  for (const char* line :
       {" BV x 1\n", " BV x\n", " BV s x\n", " BV s x 1.0\n", " bv x 1\n", " BV s x $ binary\n"})
    EXPECT_EQ(bounds_of_x(line), std::pair(0.0, 1.0)) << line;
  EXPECT_EQ(bounds_of_x(" FR x 0\n"), std::pair(-kInfinity, kInfinity));
  EXPECT_EQ(bounds_of_x(" MI x -1e30\n up x 4\n"), std::pair(-kInfinity, 4.0));
  EXPECT_EQ(bounds_of_x(" PL x 1e30\n"), std::pair(0.0, kInfinity));
}

TEST(MpsAux, TellsAValueFromAColumnNamedByANumber) {
  const auto binary_column = [](const std::string& bounds) {
    const std::string mps = "ROWS\n N q\nCOLUMNS\n x q 1\n 1 q 1\nBOUNDS\n" + bounds + "ENDATA";
    return read_pair(mps, "N 1 M 0 LC 0 LO 1").variables[0].integer ? "x" : "1";
  };
  EXPECT_STREQ(binary_column(" BV x 1\n"), "1");
  EXPECT_STREQ(binary_column(" BV           x         1\n"), "x");
  EXPECT_STREQ(binary_column(" UP 1 5\n BV x 1\n"), "x");
}

TEST(MpsAux, ReadsFixedColumnsWhereNamesHoldBlanks) {
  const ModelData model = read_pair(R"(NAME          TWO WORDS
ROWS
 N  THE COST
 G  ROW 1
COLUMNS
    X 1       THE COST            -1   ROW 1               -1
    Y 1       THE COST           0.5   ROW 1                1
RHS
              ROW 1                2
BOUNDS
 UP SET 1     X 1                  3
ENDATA
)",
                                    "N 1 M 1 LC 1 LR 0 LO 1");
  EXPECT_EQ(model.variables[1].name, "Y 1");
  EXPECT_EQ(Model(model).solve().objective, -0.5);
}

TEST(MpsAux, ReadsOtherSpellings) {
  EXPECT_EQ(optimum(with(with(kMps, "'MARKER' 'INTORG'", "MARKER INTORG"), "BOUNDS", "Bounds"), kAux), -22);
  EXPECT_EQ(optimum(with(kMps, "x d 2", "x d 2 $ a remark"), kAux), -22);
  EXPECT_EQ(optimum(with(kMps, " r a 30 b 10\n r c", "NAME a 30 b 10\nNAME c"), kAux), -22);
  EXPECT_EQ(optimum(kMps, with(with(kAux, "OS 1", "os -1"), "LO 1", "LO -1")), -22);
}

TEST(MpsAux, LosesNothingAfterEndata) {
  EXPECT_EQ(optimum(std::string(kMps) + "NAME example\nQMATRIX\n y y 16\nENDATA\n", kAux), -10);
  EXPECT_EQ(optimum(std::string(kMps) + "Written on a Monday\n", kAux), -22);
  expect_error(std::string(kMps) + "BOUNDS\n UP s x 1\nENDATA\n", kAux, "p.mps:24", "may follow ENDATA");
}

TEST(MpsAux, RefusesWhatHasTwoReadings) {
  expect_error(with(kMps, "ENDATA", "QUADOBJ\n x y 1\n y x 1\nENDATA"), kAux, "p.mps:25", "one triangle");
  expect_error(with(kMps, " r c 15", " r cost 1 cost 2\n r c 15"), kAux, "p.mps:19", "twice");
  expect_error(with(kMps, " y d 10", " m 'MARKER' 'INTEND'\n y d 10"), kAux, "p.mps:16", "both sides");
  expect_error(with(kMps, " m 'MARKER' 'INTORG'", " S1 m 'MARKER' 'SOSORG'"), kAux, "p.mps:9",
               "special ordered");
  expect_error(kMps, with(kAux, "OS 1", "@OBJSENCE MAX"), "p.aux:9", "may give the follower's sense");
  expect_error(kMps, std::string(kAux) + "OS -1", "p.aux:10", "contradicts");
}

TEST(MpsAux, WarnsOfASenseInAComment) {
  const ModelData model = read_pair(std::string("*SENSE:Maximize\n") + kMps, kAux);
  EXPECT_FALSE(model.leader().maximize);
  ASSERT_EQ(model.notes.size(), 1U);
  EXPECT_TRUE(model.notes[0].starts_with("p.mps:1: this is a comment"));
}

TEST(MpsAux, WarnsOfAnUnknownKeyword) {
  const ModelData model = read_pair(kMps, std::string(kAux) + "@COLOUR 3\n");
  ASSERT_EQ(model.notes.size(), 1U);
  EXPECT_NE(model.notes[0].find("p.aux:10: skipped the unknown keyword '@COLOUR'"), std::string::npos);
}

TEST(MpsAux, ReportsTheLineAndTheCause) {
  expect_error(kMps, with(kAux, "LR 3", "LR 4"), "p.aux:7", "out of range");
  expect_error(kMps, with(kAux, "LR 3", "LR 2"), "p.aux:7", "listed twice");
  expect_error(kMps, with(kAux, "LC 1", "LC z"), "p.aux:3", "no column named 'z'");
  expect_error(kMps, with(kAux, "M 4", "M 3"), "p.aux:2", "4 are listed");
  expect_error(kMps, with(kAux, "OS 1", "OS 2"), "p.aux:9", "MIN");
  expect_error(kMps, "N 1\nM 3\n@VARSBEGIN y 1 @CONSTSBEGIN a b c d", "p.aux:2", "4 are listed");
  expect_error(with(kMps, "x d 2", "x e 2"), kAux, "p.mps:12", "no row named 'e'");
  expect_error(with(kMps, "x d 2", "x b 2"), kAux, "p.mps:12", "second entry");
  expect_error(with(kMps, "x d 2", "x d"), kAux, "p.mps:12", "2 fields");
  expect_error(with(kMps, "UP s y", "SC s y"), kAux, "p.mps:22", "'SC'");
  expect_error(with(kMps, "ENDATA", "SOS\nENDATA"), kAux, "p.mps:23", "not supported");
  expect_error(with(kMps, "ENDATA", ""), kAux, "p.mps:22", "ENDATA");
}

TEST(MpsAux, RejectsEveryTruncation) {
  const std::string mps = kMps;
  for (size_t size = 0; size + 1 < mps.size(); ++size)
    EXPECT_THROW(read_pair(mps.substr(0, size), kAux), InputError);
}

}  // namespace
}  // namespace stackel
