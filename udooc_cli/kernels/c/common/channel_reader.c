#include "common/channel_reader.h"

static Status read_field_codes(FieldCodes *codes, BitReader *reader, unsigned field) {
    PrefixDecoder *decoders = codes->decoders[field];
    PrefixCode code;
    TRY(prefix_code_read(&code, reader));
    uint32_t own = read_count(reader);
    if (own > CONTEXTS)
        return BAD_PREFIX_CODE;
    uint16_t *entries = codes->entries[field] =
        malloc((own + 1) * sizeof *entries << MAX_PREFIX_BITS);
    if (!entries)
        return NO_MEMORY;
    PrefixDecoder last = prefix_decoder(&code, entries);
    for (unsigned context = 0; context < CONTEXTS; context++)
        decoders[context] = last;
    for (uint32_t context = 0; own > 0; own--, context++) {
        context += read_count(reader);
        if (context >= CONTEXTS)
            return BAD_PREFIX_CODE;
        TRY(prefix_code_read(&code, reader));
        entries += last.mask + 1;
        last = decoders[context] = prefix_decoder(&code, entries);
    }
    return DONE;
}

Status field_codes_read(FieldCodes *codes, BitReader *reader, unsigned field_count) {
    for (unsigned field = 0; field < field_count; field++)
        TRY(read_field_codes(codes, reader, field));
    return DONE;
}

void field_codes_free(FieldCodes *codes) {
    for (unsigned field = 0; field < MOST_FIELDS; field++)
        free(codes->entries[field]);
}
