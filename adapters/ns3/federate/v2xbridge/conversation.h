// A program's side of the conversation with v2xbridge.
#pragma once

#include <ns3/simulator.h>

#include <chrono>
#include <cstdio>
#include <iostream>
#include <optional>
#include <set>
#include <string>

#include "messages.h"
#include "socket.h"

namespace v2xbridge::detail {

inline int64_t NowNs() { return ns3::Simulator::Now().GetNanoSeconds(); }

// Conversation gathers a Turn while the program runs, and exchanges it for the bridge's next message.
class Conversation {
 public:
  Conversation() {
    std::fflush(stdout);
    std::setvbuf(stdout, nullptr, _IOLBF, 0);  // or a crash would take the last lines with it
    Guarded([&] { socket_.emplace(); });
    Write(FromPeer::kHello, Hello());
  }

  Writer turn;

  // Answer sends the Turn.
  void Answer() {
    Write(FromPeer::kTurn, turn);
    turn = {};
  }

  // Read waits for a message. It returns its field in ToPeer, and its content, which is valid until the next call.
  std::pair<int, Reader> Read() {
    Reader message("");
    Guarded([&] { message = Reader(socket_->Read()); });
    const int field = message.Next();
    if (field == ToPeer::kFailure) Exit();  // the bridge gives the cause itself
    return {field, message.Message()};
  }

  // Ask sends the Turn with a question in one of its fields, and returns the answer.
  Reader Ask(int field, const Writer& question) {
    turn.Message(field, question);
    Answer();
    return Read().second;
  }

  // KeepAlive shows the bridge that a slow simulation is not hung.
  void KeepAlive() {
    const auto now = std::chrono::steady_clock::now();
    if (now - lastWord_ < std::chrono::milliseconds(250)) return;
    lastWord_ = now;
    Write(FromPeer::kWorking, {});
  }

  // Warn tells the user something, once.
  void Warn(const std::string& text) {
    if (warned_.insert(text).second) turn.Text(Turn::kWarnings, text);
  }

  // Fail ends the run and the program. The results so far are kept.
  [[noreturn]] void Fail(const std::string& cause) {
    turn.Text(Turn::kFailure, cause);
    Answer();
    Exit();
  }

 private:
  void Write(int field, const Writer& content) {
    Guarded([&] { socket_->Write(Writer().Message(field, content).Bytes()); });
  }

  // Guarded ends the program if the connection fails, since its own code expects no exception.
  template <typename Use>
  static void Guarded(Use use) {
    try {
      use();
    } catch (const std::runtime_error& e) {
      std::cerr << e.what() << '\n';
      Exit();
    }
  }

  // Exit runs no destructors: ns-3 cannot be taken apart in the middle of an event.
  [[noreturn]] static void Exit() {
    std::cout.flush();
    std::fflush(nullptr);
    std::_Exit(1);
  }

  std::optional<Socket> socket_;
  std::chrono::steady_clock::time_point lastWord_;
  std::set<std::string> warned_;
};

}  // namespace v2xbridge::detail
