#include "channel/redis/tls.h"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include <array>

#include "channel/redis/redis_error.h"
#include "channel/runtime/channel_limits.h"

namespace redirect_guard {
namespace {

using Buffer = std::array<char, channel_limits::read_buffer_bytes>;

/// Empties the thread's queue, where NGINX would take the errors for its own.
std::string take_error() {
    const auto error = ERR_get_error();
    ERR_clear_error();
    if (ERR_SYSTEM_ERROR(error)) {
        return std::generic_category().message(ERR_GET_REASON(error));
    }
    const char* reason = ERR_reason_error_string(error);
    return reason != nullptr ? reason : "the connection was closed";
}

void require_for_tls(bool succeeded, const std::string& subject) {
    if (!succeeded) {
        throw RedisError(subject + ": " + take_error());
    }
}

void load_identity(SSL_CTX* context, const RedisOptions& options) {
    // Without a callback, an encrypted key would prompt on the terminal.
    SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return -1; });
    const std::string& certificate = options.certificate_file;
    const std::string& key = options.key_file;
    require_for_tls(SSL_CTX_use_certificate_chain_file(context, certificate.c_str()) == 1,
                    certificate);
    require_for_tls(SSL_CTX_use_PrivateKey_file(context, key.c_str(), SSL_FILETYPE_PEM) == 1 &&
                        SSL_CTX_check_private_key(context) == 1,
                    key);
}

bool expect_host(SSL* session, const std::string& host) {
    if (is_ip_address(host)) {
        return X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(session), host.c_str()) == 1;
    }
    const std::string name = host.ends_with('.') ? host.substr(0, host.size() - 1) : host;
    SSL_set_hostflags(session, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    return !name.empty() && SSL_set1_host(session, name.c_str()) == 1 &&
           SSL_set_tlsext_host_name(session, name.c_str()) == 1;
}

[[noreturn]] void fail_session(const SSL* session) {
    const std::string cause = take_error();
    const long verdict = SSL_get_verify_result(session);
    if (verdict == X509_V_OK) {
        throw RedisError("TLS: " + cause);
    }
    throw RefusedCertificate(std::string("TLS: the certificate is refused: ") +
                             X509_verify_cert_error_string(verdict));
}

/// Repeats an OpenSSL call until it has had the bytes that it needs; 0 if they are late.
template <typename Call>
std::size_t drive(SSL* session, Socket& socket, Milliseconds timeout, Call call) {
    for (Buffer buffer;;) {
        ERR_clear_error();
        const int result = call();
        if (result <= 0 && SSL_get_error(session, result) != SSL_ERROR_WANT_READ) {
            fail_session(session);
        }
        for (std::size_t size = 0;
             BIO_read_ex(SSL_get_wbio(session), buffer.data(), buffer.size(), &size) == 1;) {
            socket.write({buffer.data(), size});
        }
        if (result > 0) {
            return static_cast<std::size_t>(result);
        }
        const std::size_t size = socket.read(buffer, timeout);
        if (size == 0) {
            return 0;
        }
        require_for_tls(BIO_write(SSL_get_rbio(session), buffer.data(), static_cast<int>(size)) > 0,
                        "TLS");
    }
}

template <typename Call>
void complete(SSL* session, Socket& socket, Call call) {
    if (drive(session, socket, channel_limits::redis_timeout, call) == 0) {
        throw RedisError("TLS: no reply in time");
    }
}

}  // namespace

std::shared_ptr<ssl_ctx_st> make_tls_context(const RedisOptions& options) {
    std::shared_ptr<SSL_CTX> context(SSL_CTX_new(TLS_client_method()), SSL_CTX_free);
    require_for_tls(context && SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION) == 1,
                    "TLS");
    SSL_CTX_set_verify(context.get(), SSL_VERIFY_PEER, nullptr);
    if (options.ca_file.empty()) {
        require_for_tls(SSL_CTX_set_default_verify_paths(context.get()) == 1,
                        "the system's authorities");
    } else {
        require_for_tls(SSL_CTX_load_verify_file(context.get(), options.ca_file.c_str()) == 1,
                        options.ca_file);
    }
    if (!options.key_file.empty()) {
        load_identity(context.get(), options);
    }
    return context;
}

TlsSession::TlsSession(ssl_ctx_st* context, const std::string& host, Socket& socket)
    : session_(SSL_new(context), SSL_free) {
    SSL* session = session_.get();
    require_for_tls(session != nullptr && expect_host(session, host), "TLS");
    SSL_set0_rbio(session, BIO_new(BIO_s_mem()));
    SSL_set0_wbio(session, BIO_new(BIO_s_mem()));
    complete(session, socket, [session] { return SSL_connect(session); });
}

void TlsSession::write(Socket& socket, std::string_view bytes) {
    complete(session_.get(), socket, [&] {
        return SSL_write(session_.get(), bytes.data(), static_cast<int>(bytes.size()));
    });
}

std::size_t TlsSession::read(Socket& socket, std::span<char> buffer, Milliseconds timeout) {
    return drive(session_.get(), socket, timeout, [&] {
        return SSL_read(session_.get(), buffer.data(), static_cast<int>(buffer.size()));
    });
}

}  // namespace redirect_guard
