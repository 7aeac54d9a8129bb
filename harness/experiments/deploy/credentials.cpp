#include "deploy/credentials.h"

#include <fmt/format.h>
#include <openssl/ec.h>
#include <openssl/evp.h>
#include <openssl/pem.h>
#include <openssl/rand.h>
#include <openssl/x509v3.h>

#include <array>
#include <memory>
#include <stdexcept>

namespace magpie::deploy {
namespace {

void require_success(bool succeeded) {
  if (!succeeded) throw std::runtime_error("OpenSSL could not make a key and certificate");
}

template <typename Object, typename Free>
std::unique_ptr<Object, Free> owned(Object* object, Free free) {
  require_success(object != nullptr);
  return {object, free};
}

template <typename Write>
std::string pem_text(const Write& write) {
  const auto memory = owned(BIO_new(BIO_s_mem()), BIO_free);
  require_success(write(memory.get()) == 1);
  char* data = nullptr;
  const long size = BIO_get_mem_data(memory.get(), &data);
  return {data, static_cast<std::size_t>(size)};
}

}  // namespace

Credentials new_credentials() {
  constexpr long kDay = 86400;
  std::array<unsigned char, 16> token{};
  require_success(RAND_bytes(token.data(), token.size()) == 1);

  const auto key = owned(EVP_EC_gen("P-256"), EVP_PKEY_free);
  const auto certificate = owned(X509_new(), X509_free);
  X509* x509 = certificate.get();
  X509_NAME* subject = X509_get_subject_name(x509);
  const std::string alternative_name = fmt::format("DNS:{}", kTlsName);
  const auto extension =
      owned(X509V3_EXT_conf_nid(nullptr, nullptr, NID_subject_alt_name, alternative_name.c_str()),
            X509_EXTENSION_free);
  require_success(X509_set_version(x509, X509_VERSION_3) == 1 &&
                  ASN1_INTEGER_set(X509_get_serialNumber(x509), 1) == 1);
  // From yesterday, since hosts' clocks differ.
  require_success(X509_gmtime_adj(X509_getm_notBefore(x509), -kDay) != nullptr &&
                  X509_gmtime_adj(X509_getm_notAfter(x509), 365 * kDay) != nullptr);
  require_success(X509_NAME_add_entry_by_NID(subject, NID_commonName, MBSTRING_ASC,
                                             reinterpret_cast<const unsigned char*>(kTlsName.data()),
                                             static_cast<int>(kTlsName.size()), -1, 0) == 1);
  require_success(X509_set_issuer_name(x509, subject) == 1 && X509_add_ext(x509, extension.get(), -1) == 1);
  require_success(X509_set_pubkey(x509, key.get()) == 1 && X509_sign(x509, key.get(), EVP_sha256()) > 0);

  return {fmt::format("{:02x}\n", fmt::join(token, "")),
          pem_text([&](BIO* out) { return PEM_write_bio_X509(out, x509); }), pem_text([&](BIO* out) {
            return PEM_write_bio_PrivateKey(out, key.get(), nullptr, nullptr, 0, nullptr, nullptr);
          })};
}

std::string base64(std::string_view bytes) {
  std::string encoded((bytes.size() + 2) / 3 * 4, '\0');
  EVP_EncodeBlock(reinterpret_cast<unsigned char*>(encoded.data()),
                  reinterpret_cast<const unsigned char*>(bytes.data()), static_cast<int>(bytes.size()));
  return encoded;
}

}  // namespace magpie::deploy
