// A cell of a table, or a value of TraCI.
#pragma once

#include <string>
#include <type_traits>
#include <vector>

#include "wire.h"

namespace v2xbridge {

// Value is a number, a text or a list. To TraCI an int is an integer, and any other number a double.
class Value {
 public:
  Value() = default;
  template <typename T, typename = std::enable_if_t<std::is_arithmetic_v<T>>>
  Value(T number) : kind_(std::is_same_v<T, int> ? kInteger : kNumber), number_(number) {}
  // cppcheck-suppress noExplicitConstructor
  Value(const std::string& text) : kind_(kText), text_(text) {}
  // cppcheck-suppress noExplicitConstructor
  Value(const char* text) : kind_(kText), text_(text) {}

  static Value Byte(int8_t byte) { return Value(kByte, byte, {}); }
  static Value UnsignedByte(uint8_t byte) { return Value(kUnsignedByte, byte, {}); }
  static Value Texts(const std::vector<std::string>& texts) { return Value(kTexts, 0, {texts.begin(), texts.end()}); }
  static Value Compound(const std::vector<Value>& items) { return Value(kCompound, 0, items); }
  static Value Point(double x, double y) { return Value(kPoint, 0, {Value(x), Value(y)}); }

  double Number() const { return number_; }
  const std::string& Text() const { return text_; }
  // Items returns the parts of a list of texts, a compound, a point or a shape.
  const std::vector<Value>& Items() const { return items_; }

  detail::Writer Encode() const {
    detail::Writer value, items;
    switch (kind_) {
      case kNone: return value;
      case kNumber: return value.Double(kind_, number_);
      case kText: return value.Text(kind_, text_);
      case kInteger:
      case kByte: return value.Signed(kind_, number_);
      case kUnsignedByte: return value.Integer(kind_, number_);
      default:
        for (const Value& item : items_) items.Message(1, item.Encode());
        return value.Message(kind_, items);
    }
  }

  static Value Decode(detail::Reader value) {
    switch (const Kind kind = Kind(value.Next())) {
      case kNone: return {};
      case kNumber: return value.Double();
      case kText: return value.Text();
      case kInteger: return value.Signed();
      default:
        Value list(kind, 0, {});
        for (detail::Reader items = value.Message(); items.Next();) list.items_.push_back(Decode(items.Message()));
        return list;
    }
  }

 private:
  // These are the fields of App.Value.
  enum Kind { kNone, kNumber, kText, kInteger, kByte, kUnsignedByte, kTexts, kCompound, kPoint, kShape };

  Value(Kind kind, double number, const std::vector<Value>& items) : kind_(kind), number_(number), items_(items) {}

  Kind kind_ = kNone;
  double number_ = 0;
  std::string text_;
  std::vector<Value> items_;
};

}  // namespace v2xbridge
