// Protobuf's encoding, as far as a program needs it. It spares the program a build with protoc.
// A field is given by its number in cosim.proto.
#pragma once

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace v2xbridge::detail {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "numbers are copied to the wire as they lie in memory");

enum WireType { kVarint = 0, kFixed64 = 1, kBytes = 2, kFixed32 = 5 };

// Writer builds one message.
class Writer {
 public:
  Writer& Integer(int field, uint64_t value) { return Tag(field, kVarint).Varint(value); }
  Writer& Signed(int field, int32_t value) { return Integer(field, uint32_t(value) << 1 ^ (value < 0 ? ~0u : 0)); }
  Writer& Double(int field, double value) { return Tag(field, kFixed64).Raw(&value, sizeof value); }
  Writer& Fixed32(int field, uint32_t value) { return Tag(field, kFixed32).Raw(&value, sizeof value); }
  Writer& Text(int field, std::string_view text) {
    return Tag(field, kBytes).Varint(text.size()).Raw(text.data(), text.size());
  }
  Writer& Message(int field, const Writer& message) { return Text(field, message.bytes_); }

  const std::string& Bytes() const { return bytes_; }

 private:
  Writer& Tag(int field, WireType type) { return Varint(field << 3 | type); }
  Writer& Varint(uint64_t value) {
    for (; value >= 0x80; value >>= 7) bytes_.push_back(char(value | 0x80));
    bytes_.push_back(char(value));
    return *this;
  }
  Writer& Raw(const void* data, size_t size) {
    bytes_.append(static_cast<const char*>(data), size);
    return *this;
  }

  std::string bytes_;
};

// Reader goes through the fields of one message, whose bytes must outlive it.
class Reader {
 public:
  explicit Reader(std::string_view bytes) : rest_(bytes) {}

  // Next moves to the next field and returns its number, or 0 at the end.
  int Next() {
    if (rest_.empty()) return 0;
    const uint64_t tag = Varint();
    switch (tag & 7) {
      case kVarint: integer_ = Varint(); break;
      case kFixed64: bytes_ = Take(8); break;
      case kFixed32: bytes_ = Take(4); break;
      default: bytes_ = Take(Varint());
    }
    return tag >> 3;
  }

  uint64_t Integer() const { return integer_; }
  int32_t Signed() const { return int32_t(integer_ >> 1) ^ -int32_t(integer_ & 1); }
  std::string Text() const { return std::string(bytes_); }
  Reader Message() const { return Reader(bytes_); }

  double Double() const {
    double value = 0;
    bytes_.copy(reinterpret_cast<char*>(&value), sizeof value);
    return value;
  }

  std::vector<uint32_t> Integers() const {
    std::vector<uint32_t> values;
    for (Reader packed(bytes_); !packed.rest_.empty();) values.push_back(packed.Varint());
    return values;
  }

  std::vector<float> Floats() const {
    std::vector<float> values(bytes_.size() / sizeof(float));
    bytes_.copy(reinterpret_cast<char*>(values.data()), values.size() * sizeof(float));
    return values;
  }

 private:
  std::string_view Take(size_t size) {
    if (size > rest_.size()) throw std::runtime_error("malformed message from v2xbridge");
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  uint64_t Varint() {
    uint64_t value = 0;
    for (int shift = 0; shift < 64; shift += 7) {
      const uint8_t byte = Take(1)[0];
      value |= uint64_t(byte & 0x7f) << shift;
      if (byte < 0x80) break;
    }
    return value;
  }

  std::string_view rest_, bytes_;
  uint64_t integer_ = 0;
};

}  // namespace v2xbridge::detail
