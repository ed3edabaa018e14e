// Bytes to UTF-8, and typography to ASCII.
#include "text/decode.h"

#include <algorithm>
#include <string>
#include <string_view>

namespace stackel {
namespace {

using namespace std::string_view_literals;

struct Encoding {
  int unit_bytes = 1;
  bool big_endian = false;
};

Encoding detect_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return {4, false};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return {4, true};
  if (bytes.starts_with("\xFF\xFE")) return {2, false};
  if (bytes.starts_with("\xFE\xFF")) return {2, true};
  if (bytes.size() < 4) return {};
  // Without a mark, the zero bytes of the first character tell: every format starts with ASCII.
  if (bytes[0] != 0 && bytes[1] == 0) return {bytes[2] == 0 && bytes[3] == 0 ? 4 : 2, false};
  if (bytes[0] == 0) return {bytes[1] == 0 ? 4 : 2, true};
  return {};
}

void append_utf8(std::string& text, char32_t code) {
  if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = 0xFFFD;
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  const int tail = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>((0xFF80 >> tail) | (code >> (6 * tail)));
  for (int i = tail - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F));
}

std::string from_wide(std::string_view bytes, Encoding encoding) {
  const int width = encoding.unit_bytes;
  const auto unit = [&](std::size_t at) {
    char32_t code = 0;
    for (int i = 0; i < width; ++i) {
      code = code << 8 | static_cast<unsigned char>(bytes[at + (encoding.big_endian ? i : width - 1 - i)]);
    }
    return code;
  };
  std::string text;
  for (std::size_t at = 0; at + width <= bytes.size(); at += width) {
    char32_t code = unit(at);
    if (width == 2 && code >> 10 == 0x36 && at + 4 <= bytes.size() && unit(at + 2) >> 10 == 0x37) {
      at += 2;
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit(at) & 0x3FF));
    }
    append_utf8(text, code);
  }
  return text;
}

// Takes one character off the front: UTF-8 where the bytes are valid as such, else Windows-1252.
char32_t take_character(std::string_view& bytes) {
  constexpr std::u32string_view kWindows1252 = U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  const unsigned char lead = bytes[0];
  const std::size_t tail = lead < 0xC2 || lead > 0xF4 ? 0 : lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
  char32_t code = lead & (0x3F >> tail);
  bool valid = tail > 0 && tail < bytes.size();
  for (std::size_t i = 1; valid && i <= tail; ++i) {
    valid = (bytes[i] & 0xC0) == 0x80;
    code = code << 6 | (bytes[i] & 0x3F);
  }
  bytes.remove_prefix(valid ? tail + 1 : 1);
  if (valid && code >= 0x80) return code;
  return lead >= 0x80 && lead < 0xA0 ? kWindows1252[lead - 0x80] : lead;
}

// The ASCII that a pasted symbol stands for, or null.
const char* plain_form(char32_t code) {
  struct Form {
    std::u32string_view symbols;
    const char* plain;
  };
  static constexpr Form kForms[] = {{U"−–—‐‑‒﹣－", "-"},
                                    {U"≤⩽≦", "<="},
                                    {U"≥⩾≧", ">="},
                                    {U"≠", "!="},
                                    {U"×·⋅∗∙", "*"},
                                    {U"÷∕⁄", "/"},
                                    {U"＋", "+"},
                                    {U"＝", "="},
                                    {U"∞", "Infinity"},
                                    {U"∈", " in "},
                                    {U"ˆ", "^"},
                                    {U"≔", ":="},
                                    {U"\u00A0\u202F\u205F\u3000", " "},
                                    {U"\uFEFF\u200B\u2060\u00AD", ""},
                                    {U"\u2028\u2029", "\n"}};
  if (code >= 0x2000 && code <= 0x200A) return " ";
  for (const Form& form : kForms) {
    if (form.symbols.find(code) != std::u32string_view::npos) return form.plain;
  }
  return nullptr;
}

std::string normalised(std::string_view bytes) {
  constexpr std::u32string_view kSuperscripts = U"⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
  std::string text;
  text.reserve(bytes.size());
  char32_t open_quote = 0;
  bool in_exponent = false;
  while (!bytes.empty()) {
    char32_t code = take_character(bytes);
    if (code == '\r') {
      if (bytes.starts_with("\n") || bytes.starts_with("\r\n")) continue;
      code = '\n';
    }
    if (code == 0x1A && bytes.empty()) break;  // the end-of-file mark of DOS
    if (code == U'‘' || code == U'’') code = '\'';
    if (code == U'“' || code == U'”') code = '"';
    if (code == '\n' || code == open_quote) {
      open_quote = 0;
    } else if (open_quote == 0 && (code == '\'' || code == '"')) {
      open_quote = code;
    }
    const bool replaceable = code >= 0x80 && open_quote == 0;
    const std::size_t superscript = replaceable ? kSuperscripts.find(code) : std::u32string_view::npos;
    if (superscript != std::u32string_view::npos) {
      if (!in_exponent) text += '^';
      text += "0123456789-"[superscript];
    } else if (const char* plain = replaceable ? plain_form(code) : nullptr) {
      text += plain;
    } else {
      append_utf8(text, code);
    }
    in_exponent = superscript != std::u32string_view::npos;
  }
  return text;
}

}  // namespace

std::string decoded(std::string bytes) {
  const Encoding encoding = detect_encoding(bytes);
  if (encoding.unit_bytes > 1) bytes = from_wide(bytes, encoding);

  const bool plain = std::none_of(bytes.begin(), bytes.end(),
                                  [](unsigned char c) { return c >= 0x80 || c == '\r' || c == 0x1A; });
  return plain || bytes.find('\0') != std::string::npos ? std::move(bytes) : normalised(bytes);
}

}  // namespace stackel
