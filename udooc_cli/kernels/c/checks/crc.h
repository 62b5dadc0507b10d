/* 32-bit CRCs: computing one, joining two, and finding an error from its syndrome. */
#ifndef UDZ_CHECKS_CRC_H
#define UDZ_CHECKS_CRC_H

#include "common/base.h"

typedef struct {
    uint32_t polynomial;
    uint32_t squares[64]; /* x to each power of two */
    uint32_t after_bytes[8][256];
    uint32_t fold_16[2], fold_64[2], fold_256[2];
} Crc;

/* CRC-32C guards what is stored, CRC-32 what it decodes to. They must differ: a wrong repair that
 * satisfied one polynomial in a stored span would satisfy it in the whole block too. */
extern Crc storage_crc, data_crc;

void crc_init(void);
uint32_t crc_update(const Crc *crc, uint32_t value, const uint8_t *data, size_t bytes);
uint32_t crc_join(const Crc *crc, uint32_t first, uint32_t second, uint64_t second_bytes);

/* XORing `pattern` into the message, its lowest bit at `first_bit`, explains a syndrome. */
typedef struct {
    uint32_t first_bit, pattern;
} Burst;

/* Lists up to `capacity` bursts of at most `max_bits` (1 to 31), the last in the message first. */
size_t crc_bursts(const Crc *crc, uint32_t syndrome, uint32_t message_bits, unsigned max_bits,
                  Burst *bursts, size_t capacity);

#endif
