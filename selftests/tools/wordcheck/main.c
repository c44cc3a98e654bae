// SPDX-License-Identifier: GPL-2.0
/* A property test of the qdisc's words: none cancels another.
 *
 *	wordcheck DEV SPARE ROUNDS
 *
 * Each round draws settings (ARED_SEED varies them), and from those tries every word in turn on
 * DEV. Prints how many changes were taken, and how many refused.
 *
 * - A change is refused just if it cannot hold beside what was asked for. The message then names
 *   both words, and nothing has changed.
 * - Otherwise all that was asked for is in force, and is shown.
 * - What is shown, typed into SPARE over whatever that has, gives the same qdisc.
 * - lib/options foretells the kernel's answer, and its dump.
 */
#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <net/if.h>

#include "wordcheck.h"

#define WORDS_MAX	128
#define DRAWN_MAX	12
#define ETHERNET_MTU	1514

/* The last word about each parameter, and the library's idea of the qdisc. */
static struct state {
	const struct word *asked[__TCA_ARED_MAX];
	struct ared_config config;
} state;

static int device, spare;
static long taken, refused;
static char history[1024];

static void require(bool holds, const char *what)
{
	if (!holds)
		errx(1, "%s, after%s (the kernel said \"%s\")", what, history, said);
}

static struct options parse(const char *line)
{
	char *copy = strdup(line), *argv[WORDS_MAX];
	struct options o = {};
	struct complaint c;
	int argc = 0;

	for (char *word = strtok(copy, " "); word; word = strtok(NULL, " "))
		argv[argc++] = word;
	require(options_parse(argc, argv, NULL, false, &o, &c), c.text);
	free(copy);
	return o;
}

static bool is_given(int attr)
{
	return state.asked[attr] && state.asked[attr]->value != DERIVED;
}

static int needs(void)
{
	int all = 0;

	for (int attr = 0; attr < __TCA_ARED_MAX; attr++)
		all |= state.asked[attr] ? state.asked[attr]->needs : 0;
	return all;
}

static bool clash(const struct word *a, const struct word *b)
{
	return a && a->attr != b->attr && (a->needs & b->takes || a->takes & b->needs);
}

static bool is_named(const struct word *w)
{
	char name[32];

	snprintf(name, sizeof(name), "%.*s", (int)strcspn(w->text, " "), w->text);
	return strstr(said, w->name ?: name);
}

/* The few words that the man page makes speak of a second parameter. */
static void note(const struct word *w)
{
	static const struct word feng = {
		.text = "adapt feng", .attr = TCA_ARED_ADAPT, .value = TC_ARED_ADAPT_FENG
	};

	state.asked[w->attr] = w;
	if (w->needs & FENG)
		state.asked[TCA_ARED_ADAPT] = &feng;
	if (!strcmp(w->text, "flows"))
		state.asked[TCA_ARED_ISOLATION] = NULL;
	if (!strcmp(w->text, "raw"))
		state.asked[TCA_ARED_FRAMING] = NULL;
}

static void check_word(const struct options *o, const struct word *w)
{
	int attr = w->shown_as ?: w->attr;

	if (w->value == DERIVED)
		require(is_derived(o, attr), "a value was not handed back");
	else
		require(is_present(o, attr) && !is_derived(o, attr) && o->value[attr] == w->value,
			"a word is not shown as it was given");
	if (attr >= TCA_ARED_LIMIT_PACKETS && attr <= TCA_ARED_MAX_PACKETS)
		require(o->value[w->attr] == w->value * o->value[TCA_ARED_AVPKT],
			"a size is not so many packets");
}

static bool flows_expected(void)
{
	if (state.config.child)
		return false;
	if (is_given(TCA_ARED_FLOWS))
		return state.asked[TCA_ARED_FLOWS]->value;
	return needs() & FLOWS || !(is_given(TCA_ARED_MIN) || is_given(TCA_ARED_MAX) ||
				    is_given(TCA_ARED_MAX_P) || is_given(TCA_ARED_ADAPT));
}

/* The statistics count the classes that the scheduler really has. */
static void check_in_force(const struct shown *now)
{
	static const __u32 classes[__TC_ARED_DIFFSERV_MAX] = { 1, 3, 4, 8, 8 };
	const struct options *o = &now->options;
	bool flows = flows_expected(), held = is_given(TCA_ARED_MAX_P) && !is_given(TCA_ARED_ADAPT);

	for (int attr = TCA_ARED_LIMIT; attr < __TCA_ARED_MAX; attr++)
		if (state.asked[attr])
			check_word(o, state.asked[attr]);
	require(o->value[TCA_ARED_FLOWS] == flows, "the wrong kind of queue is shown");
	require(now->class_count == (flows ? classes[o->value[TCA_ARED_DIFFSERV]] : 0),
		"the classes are not those that are shown");
	require(is_derived(o, TCA_ARED_ADAPT) == held, "adapt is wrongly marked");
	if (!is_given(TCA_ARED_ADAPT))
		require(o->value[TCA_ARED_ADAPT] == (held ? TC_ARED_ADAPT_OFF : TC_ARED_ADAPT_AUTO),
			"the wrong rule is shown");
}

static bool includes(const struct options *all, const struct options *part)
{
	for (int attr = 0; attr < __TCA_ARED_MAX; attr++)
		if (is_present(part, attr) &&
		    (!is_present(all, attr) || all->value[attr] != part->value[attr]))
			return false;
	return all->derived == part->derived;
}

static bool same(const struct options *a, const struct options *b)
{
	return includes(a, b) && includes(b, a);
}

static void check_typed_back(const struct options *o)
{
	struct options typed;
	size_t len;
	char *text;
	FILE *f = open_memstream(&text, &len);

	options_print(f, o, rand() % 2);
	fclose(f);
	typed = parse(text);
	free(text);
	require(kernel_change(spare, &typed), "what is shown was refused");
	typed = kernel_show(spare).options;
	require(same(&typed, o), "what is shown gave another qdisc");
}

static bool send_word(const struct word *w)
{
	struct complaint c;
	struct options o;
	bool is_taken;

	if (w->attr == CHILD) {
		is_taken = kernel_graft(device, w->value);
		state.config.child ^= is_taken;
		return is_taken;
	}
	o = parse(w->text);
	is_taken = kernel_change(device, &o);
	require(options_merge(&state.config, &o, &c) == is_taken &&
		!strcmp(c.text, *said ? said + strlen("ared: ") : ""),
		"the library's answer is another");
	return is_taken;
}

static void try_word(const struct word *w)
{
	struct shown before = kernel_show(device), after;
	bool clashes = false, named = false, is_taken;
	struct options foretold;

	if (w->attr == CHILD && w->value == state.config.child)
		return;
	snprintf(history + strlen(history), sizeof(history) - strlen(history), " '%s'", w->text);
	is_taken = send_word(w);
	after = kernel_show(device);
	for (int attr = 0; attr < __TCA_ARED_MAX; attr++) {
		if (clash(state.asked[attr], w)) {
			clashes = true;
			named |= is_named(w) && is_named(state.asked[attr]);
		}
	}
	require(is_taken != clashes, clashes ? "a clash was taken" : "a good word was refused");
	if (!is_taken) {
		require(named, "the refusal does not name both words");
		require(same(&before.options, &after.options) &&
			before.class_count == after.class_count, "a refusal changed the qdisc");
		refused++;
		return;
	}
	taken++;
	note(w);
	check_in_force(&after);
	foretold = options_of(&state.config);
	require(includes(&after.options, &foretold), "the library foretold another dump");
	if (!state.config.child)
		check_typed_back(&after.options);
}

static void start_afresh(void)
{
	state = (struct state){ .config = ARED_CONFIG_DEFAULT };
	state.config.mtu = ETHERNET_MTU;
	*history = 0;
	kernel_renew(device);
}

/* Puts drawn settings back in one command, as the service does. */
static void restore(const struct state *drawn)
{
	struct options o = options_of(&drawn->config);

	if (state.config.child)
		require(kernel_graft(device, false), "the child cannot be deleted");
	require(kernel_change(device, &o) && (!drawn->config.child || kernel_graft(device, true)),
		"settings that held were refused");
	state = *drawn;
}

static void run_round(void)
{
	struct state drawn;
	size_t told;

	start_afresh();
	for (int n = rand() % (DRAWN_MAX + 1); n; n--)
		try_word(&words[rand() % word_count]);
	drawn = state;
	told = strlen(history);
	for (int i = 0; i < word_count; i++) {
		try_word(&words[i]);
		restore(&drawn);
		history[told] = 0;
	}
}

int main(int argc, char **argv)
{
	if (argc != 4)
		errx(2, "usage: wordcheck DEV SPARE ROUNDS");
	srand(atoi(getenv("ARED_SEED") ?: "1"));
	device = if_nametoindex(argv[1]);
	spare = if_nametoindex(argv[2]);
	kernel_open();
	kernel_renew(spare);
	for (long round = atol(argv[3]); round > 0; round--)
		run_round();
	printf("%ld %ld\n", taken, refused);
	return 0;
}
