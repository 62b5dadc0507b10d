#include "common/channel_reader.h"

/* Every context starts with the shared code, and those that are listed then get their own. */
static Status read_channel_codes(ChannelCodes *codes, BitReader *reader, unsigned channel) {
    PrefixDecoder *decoders = codes->decoders[channel];
    PrefixCode code;
    TRY(prefix_code_read(&code, reader));
    uint32_t own = read_count(reader);
    if (own > CONTEXTS)
        return BAD_PREFIX_CODE;
    uint16_t *entries = codes->entries[channel] =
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

Status channel_codes_read(ChannelCodes *codes, BitReader *reader, unsigned channel_count) {
    for (unsigned channel = 0; channel < channel_count; channel++)
        TRY(read_channel_codes(codes, reader, channel));
    return DONE;
}

void channel_codes_free(ChannelCodes *codes) {
    for (unsigned channel = 0; channel < MOST_CHANNELS; channel++)
        free(codes->entries[channel]);
}
