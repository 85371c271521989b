"""A microphone for ESPHome's host platform, which has none. It plays a WAV file at its own pace."""
