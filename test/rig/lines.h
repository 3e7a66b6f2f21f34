/* SPDX-License-Identifier: MIT OR GPL-2.0 */
/* The GPIO chip: selects, outputs beside the bus, and inputs with edge interrupts. */

static struct gpio_chip gpio;
static unsigned long low_lines, output_lines, pulled_low_lines, irq_lines, lossy_lines;
static unsigned int irq_edges[LINES];
static char line_names[LINES][8];
static const char *line_name_list[LINES];

static void drive(unsigned int line, int level)
{
	bool moves;

	mutex_lock(&lock);
	moves = test_bit(line, &low_lines) != !level;
	if (moves) {
		assign_bit(line, &low_lines, !level);
		record("{\"ns\":%llu,\"event\":\"line\",\"line\":%u,\"level\":%d}\n",
		       now_ns(), line, !!level);
		if (level)
			chip_deselect(&chips[line]);
		tell_models("line %llu %u %d\n", now_ns(), line, !!level);
	}
	mutex_unlock(&lock);
	if (moves && test_bit(line, &irq_lines) &&
	    irq_edges[line] & (level ? IRQ_TYPE_EDGE_RISING : IRQ_TYPE_EDGE_FALLING) &&
	    !test_and_clear_bit(line, &lossy_lines))
		handle_nested_irq(irq_find_mapping(gpio.irq.domain, line));
}

/* What a chip or a switch does to a line. An output wins over it. */
static void pull(unsigned int line, int level)
{
	assign_bit(line, &pulled_low_lines, !level);
	if (!test_bit(line, &output_lines))
		drive(line, level);
}

static int gpio_read(struct gpio_chip *gc, unsigned int line)
{
	return !test_bit(line, &low_lines);
}

static void gpio_write(struct gpio_chip *gc, unsigned int line, int level)
{
	drive(line, level);
}

static int gpio_as_output(struct gpio_chip *gc, unsigned int line, int level)
{
	set_bit(line, &output_lines);
	drive(line, level);
	return 0;
}

static int gpio_as_input(struct gpio_chip *gc, unsigned int line)
{
	clear_bit(line, &output_lines);
	drive(line, !test_bit(line, &pulled_low_lines));	/* every line has a pull-up */
	return 0;
}

static int gpio_direction(struct gpio_chip *gc, unsigned int line)
{
	return test_bit(line, &output_lines) ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static void edge_mask(struct irq_data *irq)
{
	clear_bit(irqd_to_hwirq(irq), &irq_lines);
}

static void edge_unmask(struct irq_data *irq)
{
	set_bit(irqd_to_hwirq(irq), &irq_lines);
}

static int edge_choose(struct irq_data *irq, unsigned int type)
{
	irq_edges[irqd_to_hwirq(irq)] = type;
	return 0;
}

static const struct irq_chip edges = {
	.name = "spi-rig", .irq_mask = edge_mask, .irq_unmask = edge_unmask,
	.irq_set_type = edge_choose, .flags = IRQCHIP_IMMUTABLE, GPIOCHIP_IRQ_RESOURCE_HELPERS,
};

static struct gpio_chip gpio = {
	.label = "spi-rig", .owner = THIS_MODULE, .base = -1, .ngpio = GPIO_LINES,
	.names = line_name_list, .can_sleep = true,
	.get = gpio_read, .set = gpio_write, .get_direction = gpio_direction,
	.direction_output = gpio_as_output, .direction_input = gpio_as_input,
	.irq = { .chip = (struct irq_chip *)&edges, .handler = handle_simple_irq, .threaded = true },
};
