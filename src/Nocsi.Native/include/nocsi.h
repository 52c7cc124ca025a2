/* Nocsi's C interface: exact maximum-likelihood detection with no channel knowledge. See docs/c-interface.md.
 *
 * Arrays are dense with the last index running fastest, and belong to the caller. A complex number is its real part followed by
 * its imaginary part. Zero a struct, then set what you need: zero is the default. A detector may be shared between threads. */
#ifndef NOCSI_H
#define NOCSI_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The layout of the structs below. Later libraries keep serving this one. */
#define NOCSI_INTERFACE_VERSION 1

enum {
    NOCSI_OK = 0,
    NOCSI_FAILED = 1,        /* a fault of the machine or of Nocsi */
    NOCSI_INVALID_INPUT = 2, /* the message names the cause and the fix */
    NOCSI_CANCELLED = 3,
    NOCSI_OUT_OF_MEMORY = 4,
    NOCSI_FILE_FAILED = 5    /* a file or folder could not be read or written */
};

typedef struct nocsi_detector nocsi_detector;

typedef struct nocsi_error {
    char message[512]; /* UTF-8, zero-terminated; written when a call does not return NOCSI_OK */
} nocsi_error;

typedef struct nocsi_options {
    int32_t interface_version;    /* NOCSI_INTERFACE_VERSION */
    int32_t slots;                /* the block length */
    int32_t users;                /* 0: one */
    int32_t threads;              /* 0: one per core */
    const char *modulation;       /* "qpsk", "16qam", ...; or NULL, and give points */
    const double *points;         /* complex [point]: a free constellation */
    const char *detector;         /* "ml", "mmse", ...; NULL: "ml", or "ml-iterative" for several users */
    const double *noise_variance; /* NULL: estimated from each block */
    int64_t max_work;             /* the work budget per block; 0: about a second */
    int32_t point_count;
    int32_t soft;                 /* not 0: make LLRs */
} nocsi_options;

/* The pointers are valid until the detector is destroyed. */
typedef struct nocsi_description {
    const double *points;         /* complex [point]; a point's index is its bit label */
    const double *default_pilots; /* complex [user, slot]: orthogonal, in the last `users` slots */
    int32_t point_count;
    int32_t bits_per_symbol;
    int32_t counts_layers;        /* not 0: the detector fills nodes_per_layer */
} nocsi_description;

typedef struct nocsi_blocks {
    const void *samples;            /* complex [block, antenna, slot], fewer than 2^31 of them */
    const double *pilots;           /* complex [user, slot], zero in data slots; NULL: the default pilots */
    const volatile int32_t *cancel; /* optional: set it to 1, from any thread or a signal handler, to stop the call */
    int64_t count;
    int64_t first_block;            /* the number that error messages give the first block */
    int32_t antennas;
    int32_t double_precision;       /* 0: the samples are floats; else doubles */
    int32_t pilots_per_block;       /* not 0: the pilots are [block, user, slot] */
} nocsi_blocks;

/* Each array is optional. After an error their contents are undefined. */
typedef struct nocsi_results {
    double *symbols;          /* complex [block, user, slot], pilots included */
    int32_t *indices;         /* [block, user, slot]; -1 at pilots */
    int8_t *bits;             /* [block, user, data slot, bit]; a block with fewer data slots ends in -1 */
    float *llr;               /* like bits: ln(P(1) / P(0)), and 0 where bits is -1; needs options.soft */
    double *channel;          /* complex [block, user, antenna] */
    double *objective;        /* [block] */
    double *upper_bound;      /* [block]: no sequence has a larger objective */
    double *noise_variance;   /* [block] */
    uint8_t *proven;          /* [block]: 0 or 1 */
    int64_t *nodes;           /* [block] */
    int64_t *nodes_per_layer; /* [block, slot]; needs description.counts_layers */
    int32_t data_slots;       /* with bits or llr: the most slots of any block in which no user has a pilot; it is checked */
} nocsi_results;

/* The types of named values. */
enum {
    NOCSI_TEXT = 0, /* UTF-8, zero-terminated; with rank 1, that many texts one after another */
    NOCSI_BOOL, NOCSI_INT8, NOCSI_UINT8, NOCSI_INT32, NOCSI_INT64, NOCSI_FLOAT, NOCSI_DOUBLE,
    NOCSI_FLOAT_COMPLEX, NOCSI_DOUBLE_COMPLEX
};

/* A named text or array. A list of them ends at one whose name is NULL. A setting is text, as on the command line:
 * {.name = "threads", .data = "2"}. docs/c-interface.md lists the names that each call takes and returns. */
typedef struct nocsi_value {
    const char *name;
    const void *data;
    int32_t type;
    int32_t rank;
    int64_t shape[6];
} nocsi_value;

/* A hook runs on the calling thread. Its values last until it returns. Returning anything but 0 cancels the call. */
typedef int32_t nocsi_hook(void *context, const nocsi_value *values);

/* Each is optional. */
typedef struct nocsi_hooks {
    const volatile int32_t *cancel; /* as in nocsi_blocks */
    nocsi_hook *detect;             /* nocsi_simulate: the detectors named in "custom"; it writes into the value "symbols" */
    nocsi_hook *progress;           /* nocsi_simulate and nocsi_decode_pusch: about four times a second */
    void *context;
} nocsi_hooks;

/* The release, such as "1.0.0". */
const char *nocsi_version(void);

/* The width of the vectors that this build computes with: 128, 256 or 512. */
int32_t nocsi_vector_bits(void);

/* `description` and `error` may be NULL. On an error *detector is NULL. */
int32_t nocsi_create(const nocsi_options *options, nocsi_detector **detector, nocsi_description *description, nocsi_error *error);

int32_t nocsi_detect(nocsi_detector *detector, const nocsi_blocks *blocks, const nocsi_results *results, nocsi_error *error);

/* The same, for an ml-fading detector that was adapted with "channel_per_slot": that array is complex [block, antenna, slot]. */
int32_t nocsi_detect_per_slot(nocsi_detector *detector, const nocsi_blocks *blocks, const nocsi_results *results,
                              double *channel_per_slot, nocsi_error *error);

/* Takes NULL too. No call may be using the detector. */
void nocsi_destroy(nocsi_detector *detector);

/* Makes a second detector, which undoes exchanged I and Q ("mirror") or whitens the noise ("noise_covariance"; or "noise" set to
 * "estimate", which learns it from `blocks`). Otherwise `blocks` may be NULL. Destroy both detectors.
 * With "differential" its bits are those of the phase steps. ml-fading also takes "channel_covariance" and "channel_per_slot",
 * and keeps what it learns from `blocks`; without them it learns anew in each call. */
int32_t nocsi_adapt(nocsi_detector *detector, const nocsi_value *inputs, const nocsi_blocks *blocks, nocsi_detector **adapted,
                    nocsi_error *error);

/* The calls below refuse a name that they do not know. Pass *outputs to nocsi_free, also after an error.
 * `hooks`, `error` and an empty list of inputs may be NULL. */

/* Tests whether the blocks fit the model. They do if "warning_codes" has the length 0. */
int32_t nocsi_check_fit(nocsi_detector *detector, const nocsi_blocks *blocks, const nocsi_value *inputs, nocsi_value **outputs,
                        nocsi_error *error);

/* What an adapted ml-fading detector keeps: "channel_covariance", "noise_variance" and, if learned, "doppler" in cycles a slot. */
int32_t nocsi_fading(nocsi_detector *detector, nocsi_value **outputs, nocsi_error *error);

/* "frequency_offset" is in subcarrier spacings, and "burst_start" in samples. */
int32_t nocsi_receive_ofdm(const nocsi_value *inputs, const nocsi_hooks *hooks, nocsi_value **outputs, nocsi_error *error);

/* In and out, delays are in cycles per subcarrier (seconds times the spacing in Hz), and "frequency_offset" and "doppler" in
 * cycles per symbol (Hz times the symbol's duration in seconds). */
int32_t nocsi_detect_grid(const nocsi_value *inputs, const nocsi_hooks *hooks, nocsi_value **outputs, nocsi_error *error);

/* "delay" is in seconds, "subcarrier_spacing" in kHz, and "frequency_offset", "carrier" and "sample_rate" in Hz. */
int32_t nocsi_decode_pusch(const nocsi_value *inputs, const nocsi_hooks *hooks, nocsi_value **outputs, nocsi_error *error);

/* A sweep that is cancelled or fails still returns its rows so far. Here and in nocsi_generate, "doppler" is in Hz. */
int32_t nocsi_simulate(const nocsi_value *inputs, const nocsi_hooks *hooks, nocsi_value **outputs, nocsi_error *error);

int32_t nocsi_generate(const nocsi_value *inputs, const nocsi_hooks *hooks, nocsi_value **outputs, nocsi_error *error);

/* The value of this name, or NULL. Later libraries may return more values, in any order. */
const nocsi_value *nocsi_find(const nocsi_value *values, const char *name);

/* Takes NULL too. */
void nocsi_free(nocsi_value *outputs);

/* Writes a setting as messages are to show it, in UTF-8, and returns the number of bytes; 0 keeps the library's words.
 * `value` is NULL where only the name is meant, and "true" for a switch that is on. */
typedef int32_t (*nocsi_wording)(const char *setting, const char *value, char *words, int32_t capacity);

/* For wrappers in other languages. It holds for the whole process, and NULL restores `block_length = 100`. */
void nocsi_set_wording(nocsi_wording wording);

#ifdef __cplusplus
}
#endif

#endif
