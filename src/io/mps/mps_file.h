#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "io/text.h"
#include "model/algebra.h"
#include "model/numbers.h"

namespace stackel::mps {

struct Column {
  std::string_view name;
  double lower = 0;
  double upper = kInfinity;
  double cost = 0;
  bool integer = false;
};

struct Constraint {
  std::string_view name;
  double lower = -kInfinity;
  double upper = kInfinity;
  std::vector<LinearEntry> entries;
};

using NameIndex = std::unordered_map<std::string_view, int>;

// The content of an MPS file. Names are views into its text. Rows of type N are not among the constraints.
struct MpsFile {
  std::vector<Column> columns;
  std::vector<Constraint> constraints;
  std::vector<QuadraticEntry> quadratic;
  NameIndex column_by_name;
  NameIndex constraint_by_name;  // negative for rows of type N
  std::string_view objective_name;
  double constant = 0;
  bool maximize = false;
  std::vector<std::string> notes;
};

/// Reads the free format, or the fixed one where names contain blanks.
MpsFile parse_mps(const SourceText& source);

// Appends the blank-separated words of `text`.
void split_words(std::string_view text, std::vector<std::string_view>& words);

/// The word with its ASCII letters in upper case.
std::string upper_case(std::string_view word);

// Whether the word, in any case, asks to maximise. Fails unless it is a sense.
bool parse_sense(const SourceText& source, std::string_view word);

double parse_finite(const SourceText& source, std::string_view word);

// Fails with the unknown name, and a known one that it may be a misspelling of.
int look_up(const SourceText& source, const NameIndex& index, std::string_view name, const char* kind);

}  // namespace stackel::mps
