"""Needs the extra `s3`."""

from storages.backends.s3 import S3Storage


class BucketStorage(S3Storage):
    def sizes_under(self, folder: str) -> dict[str, int]:
        prefix = f"{self.location}/".lstrip("/")
        return {
            each.key.removeprefix(prefix): each.size for each in self.bucket.objects.filter(Prefix=f"{prefix}{folder}/")
        }
