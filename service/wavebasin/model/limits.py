"""Limits on input, set above real use. They bound memory and time, and are not tuned."""

MAX_CHANNELS = 256
MAX_ARRAYS = 32
MAX_RATE_HZ = 10_000
MAX_SAMPLES_PER_S = 256_000  # channels times rate
MAX_WINDOW_S = 4096
MAX_WINDOW_PERIODS = 1000
MAX_RESULTS_PER_S = 10
MAX_COMPONENTS = 8192
MAX_ALARM_RULES = 200
MAX_TESTS = 1000  # in one campaign
MAX_BUS_MESSAGE_BYTES = 16 * 2**20
MAX_REQUEST_BYTES = 4 * 2**20
MAX_UPLOAD_BYTES = 512 * 2**20
MAX_STREAM_CLIENTS = 200
MAX_OPEN_REQUESTS = 200
MAX_OPEN_UPLOADS = 4
MAX_PLANNED_GAUGES = 32
MAX_FILE_COLUMNS = 1024
MAX_FILE_VALUES = 2**27  # 1 GiB as doubles
MAX_FILE_LINE_CHARS = 2**16
MAX_READER_MEMORY_BYTES = 6 * 2**30
MAX_DIRECTIONAL_GAUGES = 32  # in one array

# Two sample rates this close count as one. It is 1% of a wavelength in deep water.
RATE_TOLERANCE = 0.005
