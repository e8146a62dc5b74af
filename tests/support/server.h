#pragma once

#include <httplib.h>

#include "tests/support/process.h"

namespace shadowline {

// `shadowline serve` on a work directory, for as long as the object lives.
class Server {
 public:
  explicit Server(const std::string& work) : process_({program(), "serve", work, "--port", "0"}) {
    if (!wait_until([&] { return process_.out().find("/ in a browser") != std::string::npos; })) {
      throw std::runtime_error("the server did not start");
    }
    port_ = std::stoi(process_.out().substr(process_.out().rfind(':') + 1));
  }

  int port() const { return port_; }
  std::string address() const { return fmt::format("http://127.0.0.1:{}/", port_); }
  httplib::Client client() const { return httplib::Client("127.0.0.1", port_); }

  Json get(const std::string& route) const { return Json::parse(client().Get("/api/" + route)->body); }
  Json post(const std::string& route, const Json& body = Json::object()) const {
    return Json::parse(client().Post("/api/" + route, body.dump(), "application/json")->body);
  }
  // Waits for the job, and returns its error, which is null if it has none.
  Json run_job(const std::string& route, const Json& body = Json::object()) const {
    post(route, body);
    EXPECT_TRUE(wait_until([&] { return get("job").at("running") == false; }));
    return get("job").at("error");
  }

 private:
  Process process_;
  int port_ = 0;
};

}  // namespace shadowline
