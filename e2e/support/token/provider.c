/* A security-key provider library for stock OpenSSH and Keywright alike. A key's handle is its secret. */
#define OPENSSL_API_COMPAT 10100
#include <openssl/ec.h>
#include <openssl/evp.h>
#include <openssl/obj_mac.h>
#include <openssl/sha.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct { uint8_t *data; size_t length; } bytes;
typedef struct { uint8_t flags; bytes public_key, handle, signature, certificate, auth_data; } enrolled;
typedef struct { uint8_t flags; uint32_t counter; bytes r, s; } signature;
typedef struct { uint32_t algorithm; size_t slot; char *application; enrolled key; uint8_t flags; bytes user; } resident;
typedef struct { char *name, *value; uint8_t required; } option;

enum { ECDSA, ED25519 };
enum { VERIFY = 0x04, FORCE = 0x10, WRONG_PIN = -3, EXISTS = -5 };

static bytes copy(const void *data, size_t length) { return (bytes){memcpy(malloc(length), data, length), length}; }
static int wrong(const char *pin) { return !pin || strcmp(pin, "1234") != 0; }

static EC_KEY *p256(const uint8_t *secret) {
  EC_KEY *key = EC_KEY_new_by_curve_name(NID_X9_62_prime256v1);
  EC_KEY_set_private_key(key, BN_bin2bn(secret, 32, NULL));
  return key;
}

/* The key follows from the application, so that two programs can be compared byte for byte. */
static enrolled derive(uint32_t algorithm, const char *application, uint8_t flags) {
  uint8_t secret[32], point[65];
  size_t length = sizeof point;
  SHA256((const uint8_t *)application, strlen(application), secret);
  if (algorithm == ED25519) {
    EVP_PKEY_get_raw_public_key(EVP_PKEY_new_raw_private_key(EVP_PKEY_ED25519, NULL, secret, 32), point, &length);
  } else {
    EC_KEY *key = p256(secret);
    const EC_GROUP *group = EC_KEY_get0_group(key);
    EC_POINT *product = EC_POINT_new(group);
    EC_POINT_mul(group, product, EC_KEY_get0_private_key(key), NULL, NULL, NULL);
    EC_POINT_point2oct(group, product, POINT_CONVERSION_UNCOMPRESSED, point, length, NULL);
  }
  return (enrolled){flags, copy(point, length), copy(secret, 32), copy("signature", 9)};
}

uint32_t sk_api_version(void) { return getenv("TEST_PROVIDER_OLD") ? 0x00070000 : 0x000a0000; }

int sk_enroll(uint32_t algorithm, const uint8_t *challenge, size_t length, const char *application, uint8_t flags,
              const char *pin, option **options, enrolled **result) {
  if (getenv("TEST_PROVIDER_CRASH")) abort();
  if (flags & VERIFY && wrong(pin)) return WRONG_PIN;
  for (; options && *options; options++)
    if (!strcmp((*options)->name, "user") && !strcmp((*options)->value, "taken") && !(flags & FORCE)) return EXISTS;
  *result = malloc(sizeof **result);
  **result = derive(algorithm, application, flags);
  (*result)->certificate = copy(challenge, length);
  return 0;
}

int sk_sign(uint32_t algorithm, const uint8_t *data, size_t length, const char *application, const uint8_t *handle,
            size_t handle_length, uint8_t flags, const char *pin, option **options, signature **result) {
  if (flags & VERIFY && wrong(pin)) return WRONG_PIN;
  uint8_t message[69] = {[32] = flags & 0x05, [36] = 7}, out[64];
  SHA256((const uint8_t *)application, strlen(application), message);
  SHA256(data, length, message + 37);
  *result = calloc(1, sizeof **result);
  **result = (signature){message[32], 7};
  if (algorithm == ED25519) {
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    size_t size = sizeof out;
    EVP_DigestSignInit(context, NULL, NULL, NULL, EVP_PKEY_new_raw_private_key(EVP_PKEY_ED25519, NULL, handle, 32));
    EVP_DigestSign(context, out, &size, message, sizeof message);
    (*result)->r = copy(out, size);
  } else {
    ECDSA_SIG *made = ECDSA_do_sign(SHA256(message, sizeof message, out), 32, p256(handle));
    (*result)->r = copy(out, BN_bn2bin(ECDSA_SIG_get0_r(made), out));
    (*result)->s = copy(out, BN_bn2bin(ECDSA_SIG_get0_s(made), out));
  }
  return 0;
}

int sk_load_resident_keys(const char *pin, option **options, resident ***result, size_t *count) {
  if (wrong(pin)) return WRONG_PIN;
  *result = calloc(*count = 2, sizeof **result);
  for (uint32_t algorithm = ECDSA; algorithm <= ED25519; algorithm++) {
    resident *key = (*result)[algorithm] = malloc(sizeof *key);
    *key = (resident){algorithm, 0, strdup("ssh:lib"), derive(algorithm, "ssh:lib", 0), algorithm * VERIFY, copy("bob\0\0", 5)};
  }
  return 0;
}
