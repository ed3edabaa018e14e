// Questions about a parsed program, and its notes.
#include <fmt/core.h>

#include <algorithm>

#include "io/mod/syntax.h"

namespace stackel::mod {

bool mentions(const Syntax& syntax, std::string_view name) {
  return (syntax.form == Form::kName && syntax.text == name) ||
         std::any_of(syntax.children.begin(), syntax.children.end(),
                     [&](const Syntax& child) { return mentions(child, name); });
}

const SourceText& Program::source_of(std::string_view place) const {
  for (const SourceText& source : sources) {
    if (source.holds(place)) return source;
  }
  return sources.front();
}

void Notes::add(const Program& program, std::string_view place, const std::string& text) {
  constexpr std::size_t kMostNotes = 20;
  if (lines.size() < kMostNotes) insist(program, place, text);
}

void Notes::insist(const Program& program, std::string_view place, const std::string& text) {
  const SourceText& source = program.source_of(place);
  lines.push_back(fmt::format("{}:{}: {}", source.path, source.line_of(place), text));
}

}  // namespace stackel::mod
