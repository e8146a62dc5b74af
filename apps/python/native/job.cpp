#include "apps/python/native/job.h"

#include <sys/eventfd.h>
#include <unistd.h>
#include <system_error>
#include <utility>

namespace shadowline::python {

Job::Job(int threads, Work work) : event_signal_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (event_signal_ < 0) throw api::Error(api::Error::Kind::kFailure, std::generic_category().message(errno));
  try {
    thread_ = std::thread([this, threads, work = std::move(work)] { work_and_report(threads, work); });
  } catch (const std::system_error& error) {
    close(event_signal_);
    throw api::Error(api::Error::Kind::kFailure, std::string("no thread could be started: ") + error.what());
  }
}

Job::~Job() {
  stop();
  close(event_signal_);
}

void Job::stop() {
  cancelled_ = true;
  if (thread_.joinable()) thread_.join();
}

void Job::work_and_report(int threads, const Work& work) {
  const api::Context context{.on_message =
                                 [this](const std::string& message) {
                                   post({"message", message});
                                 },
                             .on_warning =
                                 [this](const std::string& warning) {
                                   post({"warning", warning});
                                 },
                             .on_progress =
                                 [this](const std::string& task, std::size_t done, std::size_t total) {
                                   post({"progress", task, done, total});
                                 },
                             .should_stop = [this] { return cancelled_.load(); },
                             .threads = threads};
  try {
    result_ = work(context);
  } catch (...) {
    failure_ = std::current_exception();
  }
  post({"finished"});
}

void Job::post(Event event) {
  const std::scoped_lock lock(mutex_);
  events_.push_back(std::move(event));
  eventfd_write(event_signal_, 1);
}

py::list Job::take_events() {
  std::vector<Event> taken;
  {
    const std::scoped_lock lock(mutex_);
    taken = std::exchange(events_, {});
    // Reading resets the descriptor.
    eventfd_t count = 0;
    eventfd_read(event_signal_, &count);
  }
  py::list events;
  for (const Event& event : taken) {
    events.append(py::make_tuple(event.kind, readable_text(event.text), event.done, event.total));
  }
  return events;
}

py::object Job::result() {
  if (thread_.joinable()) thread_.join();
  if (failure_) std::rethrow_exception(failure_);
  return result_();
}

py::str readable_text(const std::string& text) { return py::bytes(text).attr("decode")("utf-8", "replace"); }

}  // namespace shadowline::python
