/* Calls the native library through its header, as a C program would. .ci/packages compiles and runs it. */
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "nocsi.h"

#define CHECK(condition) ((condition) ? (void)checks++ : fail(#condition, __LINE__))
#define REFUSED(call, words) CHECK((call) == NOCSI_INVALID_INPUT && strstr(error.message, words))

enum { BLOCKS = 2, ANTENNAS = 3, SLOTS = 4 };

static const int sent[BLOCKS][SLOTS] = {{2, 1, 3, 0}, {0, 3, 1, 0}};
static const nocsi_options qpsk = {.interface_version = NOCSI_INTERFACE_VERSION, .slots = SLOTS, .modulation = "qpsk"};
static float complex samples[BLOCKS][ANTENNAS][SLOTS];
static nocsi_error error;
static int checks;

static void fail(const char *condition, int line)
{
    fprintf(stderr, "line %d: %s (last message: %s)\n", line, condition, error.message);
    exit(1);
}

static void detects_into_every_array(void)
{
    nocsi_options options = qpsk;
    nocsi_detector *detector;
    nocsi_description about;
    options.soft = 1, options.detector = "tsa", options.threads = 2, options.max_work = 100000;
    CHECK(nocsi_create(&options, &detector, &about, &error) == NOCSI_OK);
    CHECK(about.point_count == 4 && about.bits_per_symbol == 2 && about.counts_layers);
    const double complex *points = (const double complex *)about.points;
    CHECK(((const double complex *)about.default_pilots)[SLOTS - 1] == points[0]);
    for (int at = 0; at < BLOCKS * ANTENNAS * SLOTS; at++) {
        int block = at / (ANTENNAS * SLOTS), antenna = at / SLOTS % ANTENNAS, slot = at % SLOTS;
        samples[block][antenna][slot] = (antenna + I) * points[sent[block][slot]];
    }

    double complex symbols[BLOCKS][SLOTS], channel[BLOCKS][ANTENNAS];
    double objective[BLOCKS], bound[BLOCKS], noise[BLOCKS];
    int32_t indices[BLOCKS][SLOTS];
    int64_t nodes[BLOCKS], layers[BLOCKS][SLOTS];
    int8_t bits[BLOCKS][SLOTS - 1][2];
    float llr[BLOCKS][SLOTS - 1][2];
    uint8_t proven[BLOCKS];
    nocsi_blocks blocks = {.samples = samples, .count = BLOCKS, .antennas = ANTENNAS};
    nocsi_results results = {
        .symbols = (double *)symbols, .indices = *indices, .bits = **bits, .llr = **llr, .channel = (double *)channel,
        .objective = objective, .upper_bound = bound, .noise_variance = noise, .proven = proven, .nodes = nodes,
        .nodes_per_layer = *layers, .data_slots = SLOTS - 1};
    CHECK(nocsi_detect(detector, &blocks, &results, &error) == NOCSI_OK);
    CHECK(symbols[1][1] == points[3] && indices[1][2] == 1 && indices[1][3] == -1 && cabs(channel[1][2] - (2 + I)) < 1e-6);
    CHECK(bits[1][2][0] == 0 && bits[1][2][1] == 1 && llr[1][2][0] < 0 && llr[1][2][1] > 0);
    CHECK(fabs(objective[1] - 32) < 1e-4 && bound[1] == objective[1] && noise[1] < 1e-6 && proven[1] == 1);
    CHECK(nodes[1] == 12 && layers[1][0] == 4 && layers[1][3] == 0);
    nocsi_destroy(detector);
}

static void refuses_bad_options(void)
{
    nocsi_options options = qpsk;
    nocsi_detector *detector;
    char long_name[2000] = {0};
    REFUSED(nocsi_create(NULL, &detector, NULL, &error), "NULL");
    REFUSED(nocsi_create(&qpsk, NULL, NULL, &error), "NULL");
    options.modulation = NULL;
    REFUSED(nocsi_create(&options, &detector, NULL, &error), "either");
    options.modulation = memset(long_name, 'x', sizeof long_name - 1);
    REFUSED(nocsi_create(&options, &detector, NULL, &error), "Unknown modulation");
    CHECK(strlen(error.message) == sizeof error.message - 1);
    options.interface_version++;
    REFUSED(nocsi_create(&options, &detector, NULL, &error), "interface version 2");
    CHECK(nocsi_create(&options, &detector, NULL, NULL) == NOCSI_INVALID_INPUT && detector == NULL);
    nocsi_destroy(detector);
}

static void refuses_bad_calls_and_goes_on(void)
{
    nocsi_detector *detector;
    const int32_t stop = 1;
    int8_t bits[1];
    float llr[1];
    const nocsi_results none = {0};
    nocsi_blocks blocks = {.samples = samples, .count = BLOCKS, .antennas = ANTENNAS, .first_block = 70};
    CHECK(nocsi_create(&qpsk, &detector, NULL, &error) == NOCSI_OK);
    REFUSED(nocsi_detect(NULL, &blocks, &none, &error), "NULL");
    REFUSED(nocsi_detect(detector, &(nocsi_blocks){.count = 1, .antennas = 1}, &none, &error), "samples is NULL");
    REFUSED(nocsi_detect(detector, &(nocsi_blocks){.count = 1LL << 40, .antennas = 1}, &none, &error), "at a time");
    REFUSED(nocsi_detect(detector, &blocks, &(nocsi_results){.bits = bits, .data_slots = 1}, &error), "data slots");
    REFUSED(nocsi_detect(detector, &blocks, &(nocsi_results){.llr = llr, .data_slots = SLOTS - 1}, &error), "Set soft");
    blocks.cancel = &stop;
    CHECK(nocsi_detect(detector, &blocks, &none, &error) == NOCSI_CANCELLED);
    blocks.cancel = NULL;
    CHECK(nocsi_detect(detector, &blocks, &none, &error) == NOCSI_OK);
    samples[1][0][0] = NAN;
    REFUSED(nocsi_detect(detector, &blocks, &none, &error), "Block 71");
    nocsi_destroy(detector);
}

static int32_t always_the_first_point(void *calls, const nocsi_value *batch)
{
    const nocsi_value *symbols = nocsi_find(batch, "symbols");
    for (int64_t at = 0; at < symbols->shape[0] * symbols->shape[1] * symbols->shape[2]; at++)
        ((double complex *)symbols->data)[at] = *(const double complex *)nocsi_find(batch, "constellation")->data;
    return --*(int *)calls < 0;
}

static void sweeps_a_detector_of_its_own(void)
{
    const nocsi_value sweep[] = {
        {.name = "modulation", .data = "qpsk"}, {.name = "antennas", .data = "8"}, {.name = "block_length", .data = "6"},
        {.name = "snr", .data = "30"}, {.name = "blocks", .data = "1000"}, {.name = "custom", .data = "mine"}, {0}};
    int calls_left = 100;
    const nocsi_hooks hooks = {.detect = always_the_first_point, .context = &calls_left};
    nocsi_value *rows;
    CHECK(nocsi_simulate(sweep, &hooks, &rows, &error) == NOCSI_OK && !nocsi_find(rows, "absent"));
    const double *ser = nocsi_find(rows, "ser")->data;
    CHECK(memcmp(nocsi_find(rows, "detector")->data, "ml\0mine", 8) == 0 && ser[0] == 0 && fabs(ser[1] - 0.75) < 0.03);
    nocsi_free(rows);

    calls_left = 2;
    CHECK(nocsi_simulate(sweep, &hooks, &rows, &error) == NOCSI_CANCELLED);
    CHECK(((const int64_t *)nocsi_find(rows, "blocks")->data)[1] > 0);
    nocsi_free(rows);
    REFUSED(nocsi_simulate(sweep, NULL, &rows, &error), "hook");
    nocsi_free(rows);
}

static void decodes_the_slots_that_it_generates(void)
{
    const nocsi_value grants = {
        .name = "pusch_text",
        .data = "subcarrier_spacing = 30\nslot = 1\n[[grant]]\nrnti = 9\ndata_scrambling_id = 1\ndmrs_scrambling_id = 1\n"
                "prbs = 2\nmcs = 4\ndmrs_symbols = [2]"};
    nocsi_value *sent, *found;
    const nocsi_value link[] = {
        grants, {.name = "antennas", .data = "8"}, {.name = "snr", .data = "10"}, {.name = "blocks", .data = "2"}, {0}};
    CHECK(nocsi_generate(link, NULL, &sent, &error) == NOCSI_OK);
    nocsi_value slots[] = {*nocsi_find(sent, "received"), grants, {0}, {0}};
    slots[0].name = "grid";
    CHECK(nocsi_decode_pusch(slots, NULL, &found, &error) == NOCSI_OK);
    const nocsi_value *bytes = nocsi_find(found, "transport_block");
    CHECK(bytes->type == NOCSI_UINT8 && bytes->rank == 3 && bytes->shape[0] == 2 && bytes->shape[2] > 10);
    CHECK(memcmp(bytes->data, nocsi_find(sent, "transport_block")->data, 2 * bytes->shape[2]) == 0);
    nocsi_free(found);

    slots[2] = (nocsi_value){.name = "thread", .data = "1"};
    REFUSED(nocsi_decode_pusch(slots, NULL, &found, &error), "takes no 'thread'");
    nocsi_free(found);
    slots[0].rank = 3;
    REFUSED(nocsi_decode_pusch(slots, NULL, &found, &error), "[block, antenna, symbol, subcarrier]");
    nocsi_free(found);
    nocsi_free(sent);
}

int main(void)
{
    detects_into_every_array();
    refuses_bad_options();
    refuses_bad_calls_and_goes_on();
    sweeps_a_detector_of_its_own();
    decodes_the_slots_that_it_generates();
    printf("Nocsi %s with %d-bit vectors: %d checks of the C interface hold\n", nocsi_version(), nocsi_vector_bits(), checks);
    return 0;
}
