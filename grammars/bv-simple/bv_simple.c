/* An interpreter for BvSimple: 32-bit expressions, evaluated as the request is read. */
#define _POSIX_C_SOURCE 200809L
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *next; /* the unread part of the term */
    uint32_t variables[3];
    bool unknown; /* set at a production that has no case below */
} Run;

/* Where the value of a key starts. No key of this language's requests is also a value, so a search will do. */
static const char *value_of(const char *request, const char *quoted_key) {
    const char *key = strstr(request, quoted_key);
    if (!key) {
        fprintf(stderr, "the request has no %s\n", quoted_key);
        exit(EXIT_FAILURE);
    }
    key += strlen(quoted_key);
    return key + strspn(key, ": ");
}

static uint32_t apply(Run *run, const char *name, uint32_t a, uint32_t b) {
    if (!strcmp(name, "$0")) return 0;
    if (!strcmp(name, "$1")) return 1;
    if (!strcmp(name, "$v0")) return run->variables[0];
    if (!strcmp(name, "$v1")) return run->variables[1];
    if (!strcmp(name, "$v2")) return run->variables[2];
    if (!strcmp(name, "$bvneg")) return -a;
    if (!strcmp(name, "$bvnot")) return ~a;
    if (!strcmp(name, "$any_bit")) return a != 0;
    if (!strcmp(name, "$eq")) return a == b;
    if (!strcmp(name, "$bvand")) return a & b;
    if (!strcmp(name, "$bvor")) return a | b;
    if (!strcmp(name, "$bvxor")) return a ^ b;
    if (!strcmp(name, "$bvshl")) return b < 32 ? a << b : 0;
    if (!strcmp(name, "$bvlshr")) return b < 32 ? a >> b : 0;
    if (!strcmp(name, "$bvudiv")) return b ? a / b : UINT32_MAX;
    if (!strcmp(name, "$bvadd")) return a + b;
    if (!strcmp(name, "$bvsub")) return a - b;
    if (!strcmp(name, "$bvmul")) return a * b;
    if (!strcmp(name, "$bvult")) return a < b;
    if (!strcmp(name, "$bvule")) return a <= b;
    if (!strcmp(name, "$bvuge")) return a >= b;
    run->unknown = true;
    return 0;
}

/* Reads one term, such as ["$bvadd",["$v0"],["$1"]], and gives its value. */
static uint32_t evaluate(Run *run) {
    char name[32];
    int length = 0;
    if (sscanf(run->next, "[ \"%31[^\"]\"%n", name, &length) != 1 || length == 0) {
        run->unknown = true;
        return 0;
    }
    run->next += length;
    uint32_t operands[2] = {0, 0};
    for (int i = 0; i < 2 && *run->next == ','; i++) {
        run->next += strspn(run->next, ", ");
        operands[i] = evaluate(run);
    }
    if (*run->next == ']') run->next++;
    return apply(run, name, operands[0], operands[1]);
}

int main(void) {
    static const char *const keys[] = {"\"v0\"", "\"v1\"", "\"v2\""};
    char *request = NULL;
    size_t capacity = 0;
    while (getline(&request, &capacity, stdin) > 0) {
        Run run = {.next = value_of(request, "\"term\"")};
        for (int i = 0; i < 3; i++) run.variables[i] = (uint32_t)strtoul(value_of(request, keys[i]), NULL, 10);
        uint32_t result = evaluate(&run);

        printf("{\"id\":%llu,", strtoull(value_of(request, "\"id\""), NULL, 10));
        if (run.unknown) {
            puts("\"error\":\"unknown production\"}");
        } else if (strstr(request, "\"B.Sem\"")) {
            printf("\"outputs\":{\"r\":%s}}\n", result ? "true" : "false");
        } else {
            printf("\"outputs\":{\"r\":%" PRIu32 "}}\n", result);
        }
        fflush(stdout);
    }
    free(request);
    return EXIT_SUCCESS;
}
