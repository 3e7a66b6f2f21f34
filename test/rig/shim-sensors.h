/* Chips that sample by their own clock. They number their samples, so that a test can count them. */

struct sensor {
	int (*byte)(int in);
	void (*deselect)(void);
};

/*
 * An ADXL345. Sample n has n's low 8 bits as x and the next 8 as y, and z is 256. In stream mode
 * it keeps the newest 32. Reading the data pops one, at register 38 or at the deselect.
 */
enum { BW_RATE = 0x2c, POWER_CTL, INT_SOURCE = 0x30, DATAX0 = 0x32, FIFO_CTL = 0x38, FIFO_STATUS };

static struct {
	unsigned char registers[64];
	unsigned int pos, command, address, pops;
	unsigned long long origin, made, next, shown;
} adxl = { .registers = { [0] = 0xe5, [BW_RATE] = 0x0a } };

static void adxl_catch_up(void)
{
	unsigned long long period = 312500ULL << (15 - (adxl.registers[BW_RATE] & 15));
	unsigned int depth = adxl.registers[FIFO_CTL] >> 6 ? 32 : 1;

	if (adxl.registers[POWER_CTL] & 8)
		adxl.made = (now_ns() - adxl.origin) / period;
	if (adxl.made > adxl.next + depth)
		adxl.next = adxl.made - depth;
	if (adxl.next < adxl.made)
		adxl.shown = adxl.next;
}

static void adxl_pop(void)
{
	if (adxl.pops && adxl.next < adxl.made)
		adxl.next++;
	adxl.pops = 0;
}

static int adxl_read(unsigned int address)
{
	const unsigned char data[] = { adxl.shown, 0, adxl.shown >> 8, 0, 0, 1 };

	if (address >= DATAX0 && address < FIFO_CTL) {
		adxl.pops = 1;
		return data[address - DATAX0];
	}
	adxl_pop();
	if (address == FIFO_STATUS)
		return adxl.registers[FIFO_CTL] >> 6 ? adxl.made - adxl.next : 0;
	if (address == INT_SOURCE)
		return adxl.made > adxl.next ? 0x80 : 0;
	return adxl.registers[address];
}

static void adxl_write(unsigned int address, int value)
{
	if (address == BW_RATE || (address == POWER_CTL && !(adxl.registers[POWER_CTL] & 8))) {
		adxl.origin = now_ns();
		adxl.made = adxl.next = 0;
	}
	if (address == FIFO_CTL && !(value >> 6))
		adxl.next = adxl.made;
	if (address >= 0x1d)
		adxl.registers[address] = value;
}

static int adxl_byte(int in)
{
	unsigned int address = adxl.address;

	if (!adxl.pos++) {
		adxl.command = in;
		adxl.address = in & 63;
		adxl_catch_up();
		return 0xff;
	}
	if (adxl.command & 0x40)
		adxl.address = (address + 1) & 63;
	if (adxl.command & 0x80)
		return adxl_read(address);
	adxl_write(address, in);
	return 0xff;
}

static void adxl_deselect(void)
{
	adxl_pop();
	adxl.pos = 0;
}

static const struct sensor adxl345 = { adxl_byte, adxl_deselect };

/*
 * A converter with a DRDY pin, which falls at each conversion and rises when that has been read.
 * 52 and four bytes set its conversions a second, at first none. Anything else reads the latest
 * one's number, in three bytes.
 */
static pthread_mutex_t converter_lock = PTHREAD_MUTEX_INITIALIZER;
static struct {
	unsigned int pos, command, rate;
	unsigned long long origin, period, before, last_read;
} adc;

static void retime_edges(void);

/* Hold `converter_lock`. */
static unsigned long long conversions(void)
{
	return adc.before + (adc.period ? (now_ns() - adc.origin) / adc.period : 0);
}

/* Likewise. The next conversion ends a period from now. */
static void set_rate(unsigned int rate)
{
	adc.before = conversions();
	adc.origin = now_ns();
	adc.period = rate ? 1000000000 / rate : 0;
	retime_edges();
}

static int converter_byte(int in)
{
	unsigned int n = adc.pos++;

	if (n == 0)
		adc.command = in;
	pthread_mutex_lock(&converter_lock);
	if (adc.command != 0x52 && n == 0)
		adc.last_read = conversions();
	adc.rate = adc.rate << 8 | in;
	if (adc.command == 0x52 && n == 4)
		set_rate(adc.rate);
	pthread_mutex_unlock(&converter_lock);
	return n < 3 ? adc.last_read >> 8 * (2 - n) & 0xff : 0;
}

static void converter_deselect(void)
{
	adc.pos = 0;
}

static const struct sensor converter = { converter_byte, converter_deselect };

/*
 * The same converter behind an ADS1256's commands. Writing DRATE starts it, at one of the rates from
 * 3,750 up. It has no multiplexer, and takes no time to settle or to calibrate.
 */
enum { RDATA = 0x01, RREG = 0x10, WREG = 0x50, STATUS = 0, DRATE = 3 };

static struct {
	unsigned char registers[16];
	unsigned int pos, command, length;
} ads;

static int ads_byte(int in)
{
	unsigned int n = ads.pos++, kind = ads.command & 0xf0, address = (ads.command + n - 2) & 15;
	int out = 0;

	pthread_mutex_lock(&converter_lock);
	if (n == 0) {
		ads.command = in;
		ads.length = in == RDATA ? 4 : (in & 0xf0) == RREG || (in & 0xf0) == WREG ? 3 : 1;
	} else if (ads.command == RDATA) {
		if (n == 1)
			adc.last_read = conversions();
		/* In 22 bits, to stay within the range. */
		out = (adc.last_read & 0x3fffff) >> 8 * (3 - n) & 0xff;
	} else if (n == 1) {
		ads.length += in & 15;
	} else if (kind == RREG) {
		out = ads.registers[address] | (address == STATUS ? 0x30 : 0);
	} else {
		ads.registers[address] = in;
		if (address == DRATE)
			set_rate(30000 >> (15 - (in >> 4)));
	}
	pthread_mutex_unlock(&converter_lock);
	if (ads.pos == ads.length)
		ads.pos = 0;
	return out;
}

static void ads_deselect(void)
{
	ads.pos = 0;
}

static const struct sensor ads1256 = { ads_byte, ads_deselect };
