# SPDX-License-Identifier: GPL-2.0

.PHONY: demo lab bench survey

demo: ## Set up, and show a congested link and a changing line, before and after
	@scripts/deps demo
	@lab/ared-lab demo --again

bench: ## Print the scorecard, or only the rows in ROWS
	@scripts/deps test-lab
	@lab/ared-lab bench $(foreach row,$(ROWS),'$(row)')

survey: ## Hold subtcp, ared and auto against their peers, on drawn set-ups; SURVEY=--short
	@scripts/deps test-lab
	@lab/ared-lab survey $(SURVEY)

lab: ## Run the papers' experiments, or those in EXPERIMENTS, and write docs/results.md
	@scripts/deps test-lab
	@lab/ared-lab run $(EXPERIMENTS)
