"""Write the sample page. From the project's root: python -m samples.make"""

from pathlib import Path

import cv2

from tests import scores

HERE = Path(__file__).parent


def sample() -> scores.Score:
    """Piano music on old paper, a little askew."""
    score = scores.engrave(seed=3, line_distance=16, lines=(5, 5), systems=2, width=1170, font="Bravura")
    score = scores.skew(scores.curve(scores.fade(score, lines=0.72, symbols=0.9), 4), -1.2)
    score = scores.stain(scores.tint(score, (246, 238, 218)), 0.09, seed=4)
    return scores.blur(scores.shadow(score, 0.14, softness=0.7), 0.4)


def main() -> None:
    cv2.imwrite(str(HERE / "score.png"), sample().rgb[..., ::-1], [cv2.IMWRITE_PNG_COMPRESSION, 9])


if __name__ == "__main__":
    main()
