"""Gives text to recordings that have none, with Whisper as the teacher. The text is model-labelled.

Usage: transcribe.py FOLDER MANIFEST [--model NAME] [--threads N]

Whisper costs the same for one sentence as for 30 s, so several clips share each window, and its timestamps say which words
belong to which. A clip whose words cannot be told from its neighbour's is left out. The recipe's aligner then drops the
words that do not fit the sound. Run it again to carry on.
"""

import argparse
import os
import re
import sys
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from pathlib import Path

import ctranslate2
import numpy as np
import soundfile
import soxr
from faster_whisper import WhisperModel
from faster_whisper.tokenizer import Tokenizer
from numpy.typing import NDArray

RATE = 16000
WINDOW_SECONDS = 30
GAP_SECONDS = 0.5
BLOCK = 320
"""Samples in which the level is measured. It is also the step of Whisper's timestamps."""
MARGIN_BLOCKS = 6
WINDOWS_AT_ONCE = 8
MOST_TOKENS = 160
SHARED_SECONDS = 1.2
"""A segment that lies over a second clip for longer than this has words of both."""
AUDIO_SUFFIXES = {".flac", ".mp3", ".ogg", ".opus", ".wav"}

Samples = NDArray[np.float32]


@dataclass
class Clip:
    path: Path
    samples: Samples
    start: float = 0

    @property
    def end(self) -> float:
        return self.start + len(self.samples) / RATE

    def overlap(self, start: float, end: float) -> float:
        return min(end, self.end) - max(start, self.start)


@dataclass
class Segment:
    start: float
    end: float
    text: str

    def sentences(self) -> Iterator["Segment"]:
        """Each gets the share of the time that it has of the letters."""
        pace = (self.end - self.start) / len(self.text)
        for found in re.finditer(r"[^.?!]+[.?!]*", self.text):
            yield Segment(self.start + pace * found.start(), self.start + pace * found.end(), found[0])


def read_audio(path: Path) -> Samples:
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    return np.asarray(soxr.resample(samples.mean(axis=1), rate, RATE), np.float32)


def spoken_part(samples: Samples) -> Samples:
    """Without the silence at its ends, and at the level of every other clip."""
    powers = (samples[: len(samples) // BLOCK * BLOCK].reshape(-1, BLOCK) ** 2).mean(axis=1)
    if len(powers) < MARGIN_BLOCKS or powers.max() == 0:
        return samples[:0]
    smooth = np.convolve(powers, np.ones(5) / 5, "same")
    loud = np.flatnonzero(smooth > smooth.max() / 100)
    part = samples[max(0, loud[0] - MARGIN_BLOCKS) * BLOCK : (loud[-1] + MARGIN_BLOCKS) * BLOCK]
    return np.asarray(part * 0.15 / np.sqrt(smooth.max()), np.float32)


def windows_of(clips: Iterable[Clip]) -> Iterator[list[Clip]]:
    window: list[Clip] = []
    for clip in clips:
        if not 0 < len(clip.samples) < WINDOW_SECONDS * RATE:
            continue
        clip.start = window[-1].end + GAP_SECONDS if window else 0
        if clip.end > WINDOW_SECONDS:
            yield window
            window, clip.start = [], 0
        window.append(clip)
    if window:
        yield window


def texts_of(window: list[Clip], segments: list[Segment]) -> list[str]:
    """Each clip's words in lower case, or nothing if they are in doubt or hold digits, which can be said in many ways."""
    texts = ["" for _ in window]
    doubted: set[int] = set()
    for segment in (sentence for whole in segments if whole.text for sentence in whole.sentences()):
        overlaps = [clip.overlap(segment.start, segment.end) for clip in window]
        texts[overlaps.index(max(overlaps))] += f" {segment.text}"
        shared = [index for index, overlap in enumerate(overlaps) if overlap > SHARED_SECONDS]
        if len(shared) > 1:
            doubted.update(shared)
    return [
        "" if index in doubted or re.search(r"\d", text) else " ".join(re.findall(r"[a-z]+(?:'[a-z]+)?", text.lower()))
        for index, text in enumerate(texts)
    ]


class Teacher:
    def __init__(self, name: str, threads: int) -> None:
        with tempfile.TemporaryDirectory() as folder:
            converter = ctranslate2.converters.TransformersConverter(name, copy_files=["tokenizer.json"])
            converter.convert(folder, quantization="int8", force=True)
            self.whisper = WhisperModel(folder, device="cpu", compute_type="int8", cpu_threads=threads)
        self.tokenizer = Tokenizer(self.whisper.hf_tokenizer, True, task="transcribe", language="en")

    def features(self, window: list[Clip]) -> Samples:
        samples = np.zeros(WINDOW_SECONDS * RATE, np.float32)
        for clip in window:
            at = int(clip.start * RATE)
            samples[at : at + len(clip.samples)] = clip.samples
        return np.asarray(self.whisper.feature_extractor(samples)[:, : 100 * WINDOW_SECONDS], np.float32)

    def segments(self, tokens: list[int]) -> list[Segment]:
        first = self.tokenizer.timestamp_begin
        stamps = [(at, (token - first) * BLOCK / RATE) for at, token in enumerate(tokens) if token >= first]
        return [
            Segment(start, end, self.tokenizer.decode(tokens[before + 1 : after]))
            for (before, start), (after, end) in pairwise(stamps)
            if after > before + 1
        ]

    def transcribe(self, windows: list[list[Clip]]) -> Iterator[tuple[Path, str]]:
        features = ctranslate2.StorageView.from_array(np.stack([self.features(window) for window in windows]))
        prompts = [self.tokenizer.sot_sequence] * len(windows)
        results = self.whisper.model.generate(features, prompts, beam_size=1, max_length=2 * MOST_TOKENS)
        for window, result in zip(windows, results, strict=True):
            texts = texts_of(window, self.segments(result.sequences_ids[0]))
            yield from zip((clip.path for clip in window), texts, strict=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Gives model-labelled text to recordings that have none.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("manifest", type=Path)
    parser.add_argument("--model", default="openai/whisper-tiny", help="a Whisper model's name or folder")
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    flags = parser.parse_args()
    paths = sorted(path for path in flags.folder.rglob("*") if path.suffix in AUDIO_SUFFIXES)
    if not paths:
        sys.exit(f"lifter: {flags.folder}: it holds no audio. Give a folder of recordings.")
    names = {path: os.path.relpath(path, flags.manifest.parent) for path in paths}
    rows = flags.manifest.read_text().splitlines() if flags.manifest.exists() else []
    done = list(names.values()).index(rows[-1].split("\t")[0]) + 1 if rows else 0
    teacher = Teacher(flags.model, flags.threads)
    windows = windows_of(Clip(path, spoken_part(read_audio(path))) for path in paths[done:])
    with flags.manifest.open("a") as manifest:
        while batch := list(islice(windows, WINDOWS_AT_ONCE)):
            manifest.write("".join(f"{names[path]}\t{text}\n" for path, text in teacher.transcribe(batch) if text))
            manifest.flush()


if __name__ == "__main__":
    main()
