#include "report/server.h"

#include <httplib.h>

#include <csignal>
#include <memory>
#include <mutex>

#include "core/error.h"

namespace shadowline {
namespace {

constexpr const char* kLoopback = "127.0.0.1";

enum HttpStatus {
  kHttpOk = 200,
  kHttpBadRequest = 400,
  kHttpForbidden = 403,
  kHttpNotFound = 404,
  kHttpServerError = 500
};

void answer(httplib::Response& response, HttpStatus status, const Json& body) {
  response.status = status;
  response.set_content(body.dump(/*indent=*/-1, ' ', /*ensure_ascii=*/false, Json::error_handler_t::replace),
                       "application/json");
}

void answer_error(httplib::Response& response, HttpStatus status, const std::string& message) {
  answer(response, status, {{"error", message}});
}

// Another site can point a name of its own at the loopback address (DNS rebinding), and then sends that as the host.
bool names_our_host(const httplib::Request& request, int port) {
  constexpr int kDefaultHttpPort = 80;
  const std::string host = request.get_header_value("Host");
  const bool port_left_out = port == kDefaultHttpPort && host.find(':') == std::string::npos;
  const std::string ending = port_left_out ? "" : fmt::format(":{}", port);
  return host == kLoopback + ending || host == "localhost" + ending;
}

// Any web page can make the browser send a request here. Following a link to our page is the only harmless kind.
bool comes_from_another_site(const httplib::Request& request) {
  const std::string site = request.get_header_value("Sec-Fetch-Site");
  const bool opens_page = request.get_header_value("Sec-Fetch-Dest") == "document";
  if ((site == "cross-site" || site == "same-site") && !opens_page) return true;
  return request.has_header("Origin") &&
         request.get_header_value("Origin") != "http://" + request.get_header_value("Host");
}

// The handler, for our own page's requests only. The check is in the handler so that it comes after the body has been
// read: what is left unread would be taken for a further request.
httplib::Server::Handler guarded(int port, const httplib::Server::Handler& handler) {
  return [port, handler](const httplib::Request& request, httplib::Response& response) {
    if (names_our_host(request, port) && !comes_from_another_site(request)) {
      handler(request, response);
    } else {
      answer_error(response, kHttpForbidden, fmt::format("open http://{}:{}/ itself", kLoopback, port));
    }
  };
}

void send_file(const fs::path& root, const std::string& name, httplib::Response& response) {
  static const std::map<std::string, std::string> kTypes = {{".html", "text/html; charset=utf-8"},
                                                            {".js", "text/javascript"},
                                                            {".css", "text/css"},
                                                            {".png", "image/png"},
                                                            {".jpg", "image/jpeg"}};
  boost::system::error_code error;
  const fs::path file = fs::canonical(root / name, error);
  const fs::path relative = file.lexically_relative(root);
  const bool inside_root = !error && !relative.empty() && *relative.begin() != "..";
  if (!inside_root || !fs::is_regular_file(file)) {
    answer_error(response, kHttpNotFound, "there is no such file in the work directory");
    return;
  }
  // Only the report is shown. Anything else is a download, so that no other file can run as this site.
  const auto type = kTypes.find(file.extension().string());
  if (relative.parent_path() == "report" && type != kTypes.end()) {
    response.set_content(read_bytes(file), type->second);
  } else {
    response.set_header("Content-Disposition", "attachment");
    response.set_content(read_bytes(file), "application/octet-stream");
  }
}

httplib::Server::Handler json_route(const Handler& handler) {
  return [&handler](const httplib::Request& request, httplib::Response& response) {
    try {
      const Json body = request.body.empty() ? Json() : parse_json(request.body, "the request");
      answer(response, kHttpOk, handler(body));
    } catch (const InputError& error) {
      answer_error(response, kHttpBadRequest, error.what());
    } catch (const std::exception& error) {
      answer_error(response, kHttpServerError, error.what());
    }
  };
}

void add_routes(httplib::Server& server, const fs::path& root, int port, const Routes& routes) {
  for (const auto& [name, handler] : routes.get) server.Get("/api/" + name, guarded(port, json_route(handler)));
  for (const auto& [name, handler] : routes.post) server.Post("/api/" + name, guarded(port, json_route(handler)));
  const auto no_route = [](const httplib::Request& /*request*/, httplib::Response& response) {
    answer_error(response, kHttpNotFound, "there is no such route");
  };
  const auto file_route = [&root](const httplib::Request& request, httplib::Response& response) {
    if (request.path == "/") {
      response.set_redirect("/report/index.html");
    } else {
      send_file(root, request.path, response);
    }
  };
  server.Post(".*", guarded(port, no_route));
  server.Get(".*", guarded(port, file_route));
}

// cpp-httplib's constructor makes the whole process ignore SIGPIPE, and this undoes that. The lock keeps a second
// server from taking the first one's passing change for the caller's own setting.
std::unique_ptr<httplib::Server> create_server() {
  static std::mutex creating;
  const std::lock_guard lock(creating);
  struct sigaction callers_action {};
  sigaction(SIGPIPE, nullptr, &callers_action);
  auto server = std::make_unique<httplib::Server>();
  sigaction(SIGPIPE, &callers_action, nullptr);
  return server;
}

// Writing to a browser that has gone raises SIGPIPE, which would end the process. This blocks it for the present
// thread, and so for the threads that the server starts from it.
class SigpipeBlock {
 public:
  SigpipeBlock() {
    sigset_t blocked;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &blocked, &outer_mask_);
  }
  SigpipeBlock(const SigpipeBlock&) = delete;
  SigpipeBlock& operator=(const SigpipeBlock&) = delete;
  ~SigpipeBlock() { pthread_sigmask(SIG_SETMASK, &outer_mask_, nullptr); }

 private:
  sigset_t outer_mask_{};
};

void configure(httplib::Server& server) {
  // The page sends only points, zones and options, which are far smaller.
  constexpr std::size_t kLargestRequestBytes = 1 << 20;
  server.set_payload_max_length(kLargestRequestBytes);
  server.set_keep_alive_max_count(1);
  // The library's default would let a second server share the port.
  server.set_socket_options([](int socket) {
    const int yes = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  });
  server.set_default_headers({{"Cache-Control", "no-store"},
                              {"X-Content-Type-Options", "nosniff"},
                              {"X-Frame-Options", "DENY"},
                              {"Cross-Origin-Resource-Policy", "same-origin"}});
}

// Returns the port, which is any free one if `wanted` is 0.
int bind_loopback(httplib::Server& server, int wanted) {
  if (wanted == 0) {
    const int port = server.bind_to_any_port(kLoopback);
    if (port >= 0) return port;
  } else if (wanted > 0 && server.bind_to_port(kLoopback, wanted)) {
    return wanted;
  }
  throw InputError("port {} is taken or not allowed; name another with --port, or 0 for any", wanted);
}

}  // namespace

void serve_directory(const fs::path& root, int port, const Routes& routes, const std::function<void(int)>& ready) {
  const std::unique_ptr<httplib::Server> server = create_server();
  configure(*server);
  const int bound_port = bind_loopback(*server, port);
  add_routes(*server, root, bound_port, routes);
  ready(bound_port);
  const SigpipeBlock sigpipe_block;
  server->listen_after_bind();
}

}  // namespace shadowline
