// The connection to v2xbridge.
#pragma once

#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <string_view>

namespace v2xbridge::detail {

// Socket carries encoded messages, each after its length.
class Socket {
 public:
  Socket() {
    const char* variable = std::getenv("V2XBRIDGE_ADDRESS");
    if (!variable) throw std::runtime_error("V2XBRIDGE_ADDRESS is not set; let v2xbridge start this program");
    const std::string address = variable;
    if (address.rfind("unix:", 0) == 0) ConnectUnix(address.substr(5));
    if (address.rfind("tcp:", 0) == 0) ConnectTcp(address.substr(4));
    if (socket_ < 0) throw std::runtime_error("cannot reach v2xbridge at V2XBRIDGE_ADDRESS=" + address);
  }
  Socket(const Socket&) = delete;
  Socket& operator=(const Socket&) = delete;
  ~Socket() { close(socket_); }

  void Write(const std::string& message) {
    const uint32_t size = htonl(message.size());
    out_.assign(reinterpret_cast<const char*>(&size), sizeof size).append(message);
    for (size_t at = 0; at < out_.size();) at += Checked(write(socket_, &out_[at], out_.size() - at));
  }

  // Read returns the next message, which is valid until the next call.
  std::string_view Read() {
    constexpr uint32_t kMaxBytes = 256 << 20;
    uint32_t size = 0;
    in_.erase(0, taken_);
    Fill(sizeof size);
    in_.copy(reinterpret_cast<char*>(&size), sizeof size);
    if (ntohl(size) > kMaxBytes) throw std::runtime_error("oversized message from v2xbridge");
    taken_ = sizeof size + ntohl(size);
    Fill(taken_);
    return std::string_view(in_).substr(sizeof size, ntohl(size));
  }

 private:
  void Connect(int family, const sockaddr* address, socklen_t size) {
    socket_ = socket(family, SOCK_STREAM, 0);
    if (connect(socket_, address, size) == 0) return;
    close(socket_);
    socket_ = -1;
  }

  void ConnectUnix(const std::string& path) {
    sockaddr_un address{};
    address.sun_family = AF_UNIX;
    path.copy(address.sun_path, sizeof address.sun_path - 1);
    Connect(AF_UNIX, reinterpret_cast<sockaddr*>(&address), sizeof address);
  }

  void ConnectTcp(const std::string& address) {
    const size_t colon = address.rfind(':');
    std::string host = address.substr(0, colon);
    if (host.size() > 2 && host.front() == '[') host = host.substr(1, host.size() - 2);
    addrinfo hints{}, *found = nullptr;
    hints.ai_socktype = SOCK_STREAM;
    if (getaddrinfo(host.c_str(), address.substr(colon + 1).c_str(), &hints, &found) != 0) return;
    for (const addrinfo* a = found; a && socket_ < 0; a = a->ai_next) Connect(a->ai_family, a->ai_addr, a->ai_addrlen);
    freeaddrinfo(found);
    const int on = 1;
    setsockopt(socket_, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  }

  void Fill(size_t size) {
    char piece[16384];
    while (in_.size() < size) {
      pollfd readable{socket_, POLLIN, 0};
      poll(&readable, 1, -1);  // a waiting read would also be woken when the bridge takes our own message
      in_.append(piece, Checked(read(socket_, piece, sizeof piece)));
    }
  }

  static size_t Checked(ssize_t moved) {
    if (moved < 0 && errno == EINTR) return 0;
    if (moved <= 0) throw std::runtime_error("lost the connection to v2xbridge");
    return moved;
  }

  int socket_ = -1;
  std::string in_, out_;
  size_t taken_ = 0;  // of in_, by the last Read
};

}  // namespace v2xbridge::detail
