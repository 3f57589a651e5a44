// What keeps ns-3's clock in step with that of v2xbridge.
#pragma once

#include <ns3/default-simulator-impl.h>
#include <ns3/global-value.h>
#include <ns3/map-scheduler.h>
#include <ns3/simulator.h>
#include <ns3/string.h>

#include <algorithm>
#include <optional>

namespace v2xbridge::detail {

// Pace says how far the program may run.
class Pace {
 public:
  struct Grant {
    ns3::Time time, until;
    ns3::EventImpl* news;  // unless null, it runs at time, before the program's own events
  };

  virtual ~Pace() = default;
  // Wait is called when no event lies before the last grant's end. next is the time of the first after it.
  virtual Grant Wait(std::optional<ns3::Time> next) = 0;
  // Moving is called now and then while the clock advances.
  virtual void Moving() = 0;
};

// PacedScheduler holds back each event until its time has been granted.
class PacedScheduler : public ns3::Scheduler {
 public:
  static inline Pace* pace = nullptr;  // without one, this is a plain scheduler

  static ns3::TypeId GetTypeId() {
    static const ns3::TypeId id =
        ns3::TypeId("v2xbridge::PacedScheduler").SetParent<ns3::Scheduler>().AddConstructor<PacedScheduler>();
    return id;
  }

  void Insert(const Event& event) override { events_->Insert(event); }
  void Remove(const Event& event) override { events_->Remove(event); }
  Event PeekNext() const override { return events_->PeekNext(); }
  // IsEmpty is false under a pace, which may bring news to a program that has nothing left to do.
  bool IsEmpty() const override { return !pace && events_->IsEmpty(); }

  Event RemoveNext() override {
    if (!pace) return events_->RemoveNext();
    for (;;) {
      while (!events_->IsEmpty() && events_->PeekNext().impl->IsCancelled()) events_->RemoveNext().impl->Unref();
      std::optional<ns3::Time> next;
      if (!events_->IsEmpty()) next = ns3::TimeStep(events_->PeekNext().key.m_ts);
      if (next && *next < until_) return Taken(events_->RemoveNext());
      const Pace::Grant grant = pace->Wait(next);
      until_ = grant.until;
      if (!grant.news) continue;
      // ns-3 takes an event for past if its time and uid are not after those of the present one.
      const uint64_t time = std::max<uint64_t>(grant.time.GetTimeStep(), last_.m_ts);
      return Taken({grant.news, {time, time == last_.m_ts ? last_.m_uid : 0, ns3::Simulator::NO_CONTEXT}});
    }
  }

 private:
  Event Taken(const Event& event) {
    if (event.key.m_ts > last_.m_ts && ++instants_ % 16 == 0) pace->Moving();
    last_ = event.key;
    return event;
  }

  ns3::Ptr<ns3::Scheduler> events_ = ns3::CreateObject<ns3::MapScheduler>();
  ns3::Time until_;
  EventKey last_{};
  uint64_t instants_ = 0;
};

// stopTime is the earliest time that the program has given to Simulator::Stop, in nanoseconds.
inline std::optional<int64_t> stopTime;

// StopWatcher is ns-3's simulator, and notes stopTime. Result is what Stop returns: an EventId from ns-3.41 on.
template <typename Result>
class StopWatcher : public ns3::DefaultSimulatorImpl {
 public:
  // Install takes effect before main, and so before ns-3 makes its simulator, in a program that names it.
  static const bool kInstall;

  static ns3::TypeId GetTypeId() {
    static const ns3::TypeId id = ns3::TypeId("v2xbridge::StopWatcher")
                                      .SetParent<ns3::DefaultSimulatorImpl>()
                                      .template AddConstructor<StopWatcher>();
    return id;
  }

  using ns3::DefaultSimulatorImpl::Stop;
  Result Stop(const ns3::Time& delay) override {
    const int64_t at = (Now() + delay).GetNanoSeconds();
    stopTime = std::min(at, stopTime.value_or(at));
    return ns3::DefaultSimulatorImpl::Stop(delay);
  }
};

template <typename Result>
const bool StopWatcher<Result>::kInstall =
    ns3::GlobalValue::BindFailSafe("SimulatorImplementationType", ns3::StringValue(GetTypeId().GetName()));

using StopResult = decltype(ns3::Simulator::Stop(ns3::Time()));

}  // namespace v2xbridge::detail
